#include <stdlib.h>

#include "decode/canvas.h"
#include "decode/finishing.h"
#include "dsp/memory.h"
#include "video/pixels.h"

static void write_mean(struct cvbs_averager *stage, float *rows)
{
    struct cvbs_picture *result = &stage->result;
    const struct cvbs_colour_matrix to_yuv =
        cvbs_matrix_to_yuv(&(struct cvbs_picture){.pixels = CVBS_YCBCR, .depth = 16});
    const bool colour = cvbs_picture_has_colour(result);
    const size_t width = (size_t)result->width;
    struct cvbs_pack_mix mixes[3];
    cvbs_set_mixes(result, &(struct cvbs_adjustment){0}, mixes);
    for (int row = 0; row < result->height; row++) {
        for (int plane = 0; plane < (colour ? 3 : 1); plane++) {
            const uint32_t *sums = stage->sums + (size_t)(plane * result->height + row) * width;
            for (size_t x = 0; x < width; x++)
                rows[(size_t)plane * width + x] =
                    (float)sums[x] / (float)stage->gathered * to_yuv.terms[plane][plane] +
                    to_yuv.terms[plane][3];
        }
        cvbs_pack_row(cvbs_pack_kernels(CVBS_CPU_VECTOR), mixes, rows, colour ? rows + width : NULL,
                      colour ? rows + 2 * width : NULL, result, row);
    }
}

bool cvbs_averager_flush(struct cvbs_averager *averager, struct cvbs_error *error)
{
    if (averager->gathered == 0)
        return true;
    float *rows = cvbs_allocate(3 * (size_t)averager->result.width, sizeof *rows, error);
    if (!rows)
        return false;
    write_mean(averager, rows);
    free(rows);
    averager->gathered = 0;
    return averager->next.write(averager->next.state, &averager->result, error);
}

static bool start_group(struct cvbs_averager *stage, const struct cvbs_picture *picture,
                        struct cvbs_error *error)
{
    cvbs_averager_clear(stage);
    stage->result = *picture;
    stage->result.data = NULL;
    stage->result.pixels = stage->pixels;
    stage->result.depth = stage->depth;
    stage->result.rate_hz.denominator *= stage->count;
    stage->sums = cvbs_allocate(cvbs_picture_bytes(picture) / 2, sizeof *stage->sums, error);
    return stage->sums && cvbs_picture_allocate(&stage->result, error);
}

bool cvbs_average(void *averager, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    struct cvbs_averager *stage = averager;
    bool resized = picture->width != stage->result.width || picture->height != stage->result.height;
    if ((resized && !cvbs_averager_flush(stage, error)) ||
        (stage->gathered == 0 && !start_group(stage, picture, error)))
        return false;
    for (size_t n = 0, count = cvbs_picture_bytes(picture) / 2; n < count; n++)
        stage->sums[n] += (uint32_t)cvbs_code(picture->data, 16, n);
    return ++stage->gathered < stage->count || cvbs_averager_flush(stage, error);
}

void cvbs_averager_clear(struct cvbs_averager *averager)
{
    cvbs_picture_free(&averager->result);
    free(averager->sums);
    averager->sums = NULL;
}
