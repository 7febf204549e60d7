/* Y/C separation by a notch: each row is demodulated, low-passed, modulated again and subtracted. */
#include "decode/comb.h"

#include <stdlib.h>

#include "dsp/maths.h"

enum { REACH = 12, WIDTH_LIMIT = 4096 };

struct cvbs_comb {
    float y[WIDTH_LIMIT], u[2][WIDTH_LIMIT], v[2][WIDTH_LIMIT];
    float sine[WIDTH_LIMIT + 2 * REACH], cosine[WIDTH_LIMIT + 2 * REACH];
};

struct cvbs_comb *cvbs_comb_open(enum cvbs_comb_kind kind, struct cvbs_error *error)
{
    (void)kind;
    return cvbs_allocate(1, sizeof(struct cvbs_comb), error);
}

void cvbs_comb_close(struct cvbs_comb *comb)
{
    free(comb);
}

static void notch_row(struct cvbs_comb *comb, const struct cvbs_raster *field, int row, const float *taps)
{
    const float *in = field->composite + (ptrdiff_t)row * field->stride;
    const struct cvbs_row_carrier *carrier = &field->carrier[row];
    for (int x = -REACH; x < field->width + REACH; x++) {
        double angle = CVBS_TAU * (carrier->phase + x * (field->cycles_per_pixel + carrier->drift));
        comb->sine[x + REACH] = (float)sin(angle);
        comb->cosine[x + REACH] = (float)cos(angle);
    }
    for (int x = 0; x < field->width; x++) {
        float u = 0, v = 0;
        for (int n = 0; n <= 2 * REACH; n++) {
            u += 2 * taps[n] * in[x + n - REACH] * comb->sine[x + n];
            v += 2 * taps[n] * in[x + n - REACH] * comb->cosine[x + n];
        }
        comb->y[x] = in[x] - u * comb->sine[x + REACH] - v * comb->cosine[x + REACH];
        u *= field->chroma_gain;
        v *= field->chroma_gain * carrier->v_sign;
        bool average = row > 0 && field->standard->colour == CVBS_PAL;
        comb->u[0][x] = average ? (u + comb->u[1][x]) / 2 : u;
        comb->v[0][x] = average ? (v + comb->v[1][x]) / 2 : v;
        comb->u[1][x] = u;
        comb->v[1][x] = v;
    }
}

bool cvbs_comb_separate(struct cvbs_comb *comb, const struct cvbs_raster *const *fields, int count,
                        const struct cvbs_row_sink *sinks, struct cvbs_error *error)
{
    for (int n = 0; n < count; n++) {
        const struct cvbs_raster *field = fields[n];
        if (field->width > WIDTH_LIMIT)
            return cvbs_fail(error, "rows of %d pixels are too long to separate", field->width);
        bool colour = field->colour && field->standard->colour != CVBS_SECAM;
        bool chroma = colour && !sinks[n].luma_only;
        float taps[2 * REACH + 1];
        for (int tap = -REACH; tap <= REACH; tap++)
            taps[tap + REACH] = (float)cvbs_lowpass_tap(tap, 0.9e6 / field->pixel_hz, REACH + 1, 5);
        for (int row = 0; row < field->rows; row++) {
            if (colour)
                notch_row(comb, field, row, taps);
            sinks[n].write(sinks[n].state, row,
                           colour ? comb->y : field->composite + (ptrdiff_t)row * field->stride,
                           chroma ? comb->u[0] : NULL, chroma ? comb->v[0] : NULL);
        }
    }
    return true;
}
