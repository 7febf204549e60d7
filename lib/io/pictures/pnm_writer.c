/* Writes binary PGM and PPM. The rows go out as they lie, where libnetpbm would want an int a sample. */
#include <stdio.h>

#include "dsp/maths.h"
#include "io/pictures/format.h"

enum { SWAP_BYTES = 1 << 18 };

bool cvbs_pnm_put(struct cvbs_picture_file *file, const struct cvbs_picture *picture,
                  const struct cvbs_buffer *coded, struct cvbs_error *error)
{
    (void)coded;
    char header[64];
    int length = snprintf(header, sizeof header, "P%d\n%d %d\n%d\n", picture->pixels == CVBS_RGB ? 6 : 5,
                          picture->width, picture->height, (1 << picture->depth) - 1);
    if (!cvbs_output_write(file->output, header, (size_t)length, error))
        return false;
    size_t size = cvbs_picture_bytes(picture);
    if (picture->depth == 8)
        return cvbs_output_write(file->output, picture->data, size, error);
    uint8_t *swapped = cvbs_buffer_room(&file->kept, SWAP_BYTES, error);
    for (size_t at = 0; swapped && at < size; at += SWAP_BYTES) {
        size_t part = CVBS_MIN(size - at, SWAP_BYTES);
        cvbs_swap_words(picture->data + at, part / 2, swapped);
        if (!cvbs_output_write(file->output, swapped, part, error))
            return false;
    }
    return swapped != NULL;
}
