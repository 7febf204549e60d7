#include "dsp/kernels/measure.h"

#include "dsp/kernels/across.h"

enum { PARTS = CVBS_MEASURE_BLOCK / LANES };

SIMD_INLINE float total(vfloat *sums)
{
    for (int half = PARTS / 2; half > 0; half /= 2)
        for (int n = 0; n < half; n++)
            sums[n] += sums[n + half];
    return vtotal(sums[0]);
}

static float trapezoid(const float *values, float from, float to, float slope)
{
    vfloat sums[PARTS] = {0};
    vfloat place = vindices() + (float)(int)from;
    for (int n = (int)from; n <= (int)to;)
        for (int part = 0; part < PARTS; part++, n += LANES, place += LANES) {
            vfloat weight = vmin(place - from, to - place) * slope;
            sums[part] += (vfloat)((vint)(vload(values + n) * vmin(weight, vsplat(1))) & (weight > 0));
        }
    return total(sums);
}

static float dot(const float *a, const float *b, int count)
{
    vfloat sums[PARTS] = {0};
    int n = 0;
    while (n + CVBS_MEASURE_BLOCK <= count)
        for (int part = 0; part < PARTS; part++, n += LANES)
            sums[part] += vload(a + n) * vload(b + n);
    for (int part = 0; part < PARTS && n < count; part++, n += LANES)
        sums[part] += (vfloat)((vint)(vload(a + n) * vload(b + n)) & (vindices() < (float)(count - n)));
    return total(sums);
}

static void halve(const float *in, int count_out, float *out)
{
    int n = 0;
    for (; n + LANES <= count_out; n += LANES, in += 2 * LANES) {
        vfloat a = vload(in), b = vload(in + LANES), c = vload(in + 2), d = vload(in + 2 + LANES);
        vstore(out + n, (veven(a, b) + vodd(c, d)) * 0.125F + (vodd(a, b) + veven(c, d)) * 0.375F);
    }
    cvbs_measure_kernels(CVBS_CPU_C)->halve(in, count_out - n, out + n);
}

CVBS_SIMD_TABLE(cvbs_measure_kernels) = {.trapezoid = trapezoid, .dot = dot, .halve = halve};
