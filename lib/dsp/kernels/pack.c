#include "dsp/kernels/pack.h"

#include <string.h>

#include "dsp/maths.h"

static void pack(const struct cvbs_pack_mix *mixes, int channels, int depth, const float *y, const float *u,
                 const float *v, int count, uint8_t *out)
{
    const float highest = (float)((1 << depth) - 1);
    for (int n = 0; n < count; n++)
        for (const struct cvbs_pack_mix *mix = mixes; mix < mixes + channels; mix++, out += depth / 8) {
            float value = y[n] * mix->of_y + mix->offset;
            if (u)
                value += u[n] * mix->of_u + v[n] * mix->of_v;
            uint16_t code = (uint16_t)CVBS_CLAMP(value, 0, highest);
            if (depth == 8)
                *out = (uint8_t)code;
            else
                memcpy(out, &code, sizeof code);
        }
}

static void plane(const struct cvbs_pack_mix *mix, int depth, const float *y, const float *u, const float *v,
                  int count, uint8_t *out)
{
    pack(mix, 1, depth, y, u, v, count, out);
}

static void triples(const struct cvbs_pack_mix mixes[3], int depth, const float *y, const float *u,
                    const float *v, int count, uint8_t *out)
{
    pack(mixes, 3, depth, y, u, v, count, out);
}

static const struct cvbs_pack_kernels reference = {.plane = plane, .triples = triples};

CVBS_DISPATCH(cvbs_pack_kernels, reference)
