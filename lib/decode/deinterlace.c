#include <stdlib.h>
#include <string.h>

#include "decode/finishing.h"
#include "dsp/maths.h"

struct rows {
    const uint8_t *above, *own, *below;
};

static struct rows rows_around(const struct cvbs_picture *picture, int plane, int row)
{
    return (struct rows){cvbs_picture_row(picture, plane, row - 1), cvbs_picture_row(picture, plane, row),
                         cvbs_picture_row(picture, plane, row + 1 < picture->height ? row + 1 : row - 1)};
}

/* The row may leave its woven value towards the interpolated
 * one by as much as it, or its neighbours, moved. */
static void remake_row(struct rows now, const struct rows *before, int depth, size_t count, uint8_t *out)
{
    for (size_t n = 0; n < count; n++) {
        int above = cvbs_code(now.above, depth, n), own = cvbs_code(now.own, depth, n),
            below = cvbs_code(now.below, depth, n);
        int between = (above + below + 1) / 2, motion = abs(between - own);
        if (before) {
            int sides = abs(above - cvbs_code(before->above, depth, n)) +
                        abs(below - cvbs_code(before->below, depth, n));
            int middle = abs(own - cvbs_code(before->own, depth, n));
            motion = 2 * CVBS_MAX(sides, middle);
        }
        cvbs_set_code(out, depth, n, CVBS_CLAMP(between, own - motion, own + motion));
    }
}

bool cvbs_deinterlace(void *deinterlacer, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    struct cvbs_deinterlacer *stage = deinterlacer;
    if (stage->from_s > 0 && picture->time_s < stage->from_s)
        return cvbs_picture_copy(picture, &stage->before, error);
    if (!picture->interlaced)
        return stage->next.write(stage->next.state, picture, error);
    bool has_before = stage->before.data && cvbs_picture_same_shape(&stage->before, picture);
    if (!cvbs_picture_copy(picture, &stage->result, error))
        return false;
    size_t count = cvbs_picture_row_bytes(picture) * 8 / (size_t)picture->depth;
    for (int plane = 0; plane < cvbs_picture_planes(picture); plane++)
        for (int row = 1; row < picture->height; row += 2) {
            struct rows before = rows_around(has_before ? &stage->before : picture, plane, row);
            remake_row(rows_around(picture, plane, row), has_before ? &before : NULL, picture->depth, count,
                       cvbs_picture_row(&stage->result, plane, row));
        }
    stage->result.interlaced = false;
    return cvbs_picture_copy(picture, &stage->before, error) &&
           stage->next.write(stage->next.state, &stage->result, error);
}

void cvbs_deinterlacer_clear(struct cvbs_deinterlacer *deinterlacer)
{
    cvbs_picture_free(&deinterlacer->before);
    cvbs_picture_free(&deinterlacer->result);
}
