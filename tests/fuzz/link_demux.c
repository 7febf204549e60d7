/* Link frames of any content. The byte of the word says how many bits went by before the frame. */
#include "link/link_demux.h"
#include "../unit/streams.h"

enum { PICTURES_LIMIT = 20 };

static bool count_picture(void *count, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    CHECK(picture->width == CVBS_LINK_SIDE && picture->height == CVBS_LINK_SIDE && picture->data);
    return ++*(size_t *)count < PICTURES_LIMIT || cvbs_fail(error, "enough");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cvbs_error error;
    struct cvbs_buffer sound = {0};
    size_t pictures = 0;
    struct cvbs_link_demux *demux =
        cvbs_link_demux_open((struct cvbs_picture_sink){count_picture, &pictures}, into(&sound), &error);
    struct cvbs_frame frame = {.bits = 8 * CVBS_LINK_FRAME_BYTES};
    bool going = true;
    for (size_t at = 0; going && at + CVBS_LINK_FRAME_BYTES <= size; at += CVBS_LINK_FRAME_BYTES) {
        uint64_t root = data[at] ^ CVBS_LINK_WORD;
        frame.bytes = data + at;
        frame.position += root ? root * root * root : frame.bits;
        going = cvbs_link_demux_push(demux, &frame, &error);
    }
    if (going && cvbs_link_demux_finish(demux, &error))
        CHECK(cvbs_link_demux_losses(demux).lost_frames <= pictures * CVBS_LINK_PICTURE_FRAMES);
    CHECK(sound.size == pictures * CVBS_LINK_PICTURE_FRAMES * sizeof(int16_t));
    cvbs_link_demux_close(demux);
    free(sound.bytes);
    return 0;
}
