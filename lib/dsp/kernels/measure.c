#include "dsp/kernels/measure.h"

#include "dsp/maths.h"

static float total(float *sums)
{
    for (int half = CVBS_MEASURE_BLOCK / 2; half > 0; half /= 2)
        for (int n = 0; n < half; n++)
            sums[n] += sums[n + half];
    return sums[0];
}

static float trapezoid(const float *values, float from, float to, float slope)
{
    float sums[CVBS_MEASURE_BLOCK] = {0};
    int first = (int)from;
    for (int n = first; n <= (int)to; n++) {
        float weight = CVBS_MIN((float)n - from, to - (float)n) * slope;
        if (weight > 0)
            sums[(n - first) % CVBS_MEASURE_BLOCK] += values[n] * CVBS_MIN(weight, 1);
    }
    return total(sums);
}

static float dot(const float *a, const float *b, int count)
{
    float sums[CVBS_MEASURE_BLOCK] = {0};
    for (int n = 0; n < count; n++)
        sums[n % CVBS_MEASURE_BLOCK] += a[n] * b[n];
    return total(sums);
}

static void halve(const float *in, int count_out, float *out)
{
    for (int n = 0; n < count_out; n++, in += 2)
        out[n] = (in[0] + in[3]) * 0.125F + (in[1] + in[2]) * 0.375F;
}

static const struct cvbs_measure_kernels reference = {.trapezoid = trapezoid, .dot = dot, .halve = halve};

CVBS_DISPATCH(cvbs_measure_kernels, reference)
