#include "dsp/kernels/scale.h"

#include <string.h>

static void filter_near(const struct cvbs_scale_weights *weights, const float *in, float *out)
{
    for (int n = 0; n < weights->count; n++) {
        int lane = n % CVBS_SCALE_BLOCK;
        const float *weight = weights->weights + (ptrdiff_t)(n - lane) * weights->taps + lane;
        float sum = 0;
        for (int tap = 0; tap < weights->taps; tap++, weight += CVBS_SCALE_BLOCK)
            sum += in[weights->first[n] + tap] * *weight;
        out[n] = sum;
    }
}

static void filter_far(const struct cvbs_scale_weights *weights, const float *in, float *out)
{
    const float *weight = weights->weights;
    for (int n = 0; n < weights->count; n++) {
        float sums[CVBS_SCALE_TAP_GROUP] = {0};
        for (int tap = 0; tap < weights->taps; tap++)
            sums[tap % CVBS_SCALE_TAP_GROUP] += in[weights->first[n] + tap] * *weight++;
        out[n] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

static void mix_rows(const uint8_t *codes, size_t stride_bytes, int depth, const float *weights, int taps,
                     int count, float *out)
{
    for (int n = 0; n < count; n++, codes += depth / 8) {
        float sum = 0;
        for (int tap = 0; tap < taps; tap++) {
            const uint8_t *at = codes + (size_t)tap * stride_bytes;
            uint16_t code = *at;
            if (depth == 16)
                memcpy(&code, at, sizeof code);
            sum += (float)code * weights[tap];
        }
        out[n] = sum;
    }
}

static void split(const float *triples, int count, float *const planes[3])
{
    for (int n = 0; n < count; n++)
        for (int plane = 0; plane < 3; plane++)
            planes[plane][n] = *triples++;
}

static void join(float *const planes[3], int count, float *triples)
{
    for (int n = 0; n < count; n++)
        for (int plane = 0; plane < 3; plane++)
            *triples++ = planes[plane][n];
}

static void transform(const struct cvbs_colour_matrix *matrix, float *const planes[3], int count)
{
    for (int n = 0; n < count; n++) {
        float a = planes[0][n], b = planes[1][n], c = planes[2][n];
        for (int plane = 0; plane < 3; plane++) {
            const float *terms = matrix->terms[plane];
            planes[plane][n] = terms[0] * a + terms[1] * b + terms[2] * c + terms[3];
        }
    }
}

static const struct cvbs_scale_kernels reference = {
    .filter_near = filter_near,
    .filter_far = filter_far,
    .mix_rows = mix_rows,
    .split = split,
    .join = join,
    .transform = transform,
};

CVBS_DISPATCH(cvbs_scale_kernels, reference)
