#include "dsp/kernels/scale.h"

#include "dsp/kernels/lookup.h"
#include "dsp/kernels/narrow.h"

typedef float vgroup __attribute__((vector_size(4 * CVBS_SCALE_TAP_GROUP)));

static void filter_near(const struct cvbs_scale_weights *weights, const float *in, float *out)
{
    const int taps = weights->taps;
    for (int n = 0; n < weights->count; n += LANES) {
        int lane = n % CVBS_SCALE_BLOCK;
        const float *weight = weights->weights + (ptrdiff_t)(n - lane) * taps + lane;
        const float *window = in + weights->first[n];
        vint index = (vint)vload_shorts(weights->first + n) - weights->first[n];
        vfloat sum = {0};
        if (weights->first[n + LANES - 1] - weights->first[n] < LANES)
            for (int tap = 0; tap < taps; tap++, weight += CVBS_SCALE_BLOCK)
                sum += vlookup(window + tap, index) * vload(weight);
        else
            for (int tap = 0; tap < taps; tap++, weight += CVBS_SCALE_BLOCK)
                sum += vlookup_wide(window + tap, index) * vload(weight);
        vstore(out + n, sum);
    }
}

SIMD_INLINE vgroup load_group(const float *from)
{
    vgroup value;
    memcpy(&value, from, sizeof value);
    return value;
}

SIMD_INLINE vgroup add_pairs(vgroup a, vgroup b)
{
    return (vgroup){a[0], a[2], b[0], b[2]} + (vgroup){a[1], a[3], b[1], b[3]};
}

static void filter_far(const struct cvbs_scale_weights *weights, const float *in, float *out)
{
    const ptrdiff_t taps = weights->taps;
    for (int n = 0; n < weights->count; n += 4) {
        const float *weight = weights->weights + n * taps;
        const int32_t *first = weights->first + n;
        vgroup a = {0}, b = {0}, c = {0}, d = {0};
        for (ptrdiff_t tap = 0; tap < taps; tap += CVBS_SCALE_TAP_GROUP) {
            a += load_group(in + first[0] + tap) * load_group(weight + tap);
            b += load_group(in + first[1] + tap) * load_group(weight + taps + tap);
            c += load_group(in + first[2] + tap) * load_group(weight + 2 * taps + tap);
            d += load_group(in + first[3] + tap) * load_group(weight + 3 * taps + tap);
        }
        vgroup sums = add_pairs(add_pairs(a, b), add_pairs(c, d));
        memcpy(out + n, &sums, sizeof sums);
    }
}

SIMD_INLINE void mix_run(const uint8_t *codes, size_t stride_bytes, int depth, const float *weights, int taps,
                         int count, float *out)
{
    for (int next = 0; next < count; next += LANES) {
        int n = next + LANES > count ? count - LANES : next;
        const uint8_t *at = codes + (ptrdiff_t)n * (depth / 8);
        vfloat sum = {0};
        for (int tap = 0; tap < taps; tap++) {
            const uint8_t *row = at + (size_t)tap * stride_bytes;
            sum +=
                __builtin_convertvector(depth == 8 ? vload_u8(row) : vload_u16(row), vfloat) * weights[tap];
        }
        vstore(out + n, sum);
    }
}

static void mix_rows(const uint8_t *codes, size_t stride_bytes, int depth, const float *weights, int taps,
                     int count, float *out)
{
    if (count < LANES)
        cvbs_scale_kernels(CVBS_CPU_C)->mix_rows(codes, stride_bytes, depth, weights, taps, count, out);
    else if (depth == 16)
        mix_run(codes, stride_bytes, 16, weights, taps, count, out);
    else if (taps == 1)
        mix_run(codes, stride_bytes, 8, weights, 1, count, out);
    else
        mix_run(codes, stride_bytes, 8, weights, taps, count, out);
}

static void split(const float *triples, int count, float *const planes[3])
{
    for (int plane = 0; plane < 3; plane++) {
        const vint index = vlane_numbers() * 3 + plane, early = index < 2 * LANES;
        const float *from = triples;
        float *to = planes[plane];
        for (int n = 0; n < count; n += LANES, from += (ptrdiff_t)3 * LANES)
            vstore(to + n, vselect(early, vlookup_wide(from, index), vlookup(from + LANES + LANES, index)));
    }
}

static void join(float *const planes[3], int count, float *triples)
{
    const float *a = planes[0], *b = planes[1], *c = planes[2];
    for (int part = 0; part < 3; part++) {
        const vint place = vlane_numbers() + part * LANES, pixel = place / 3, plane = place % 3;
        float *to = triples + (ptrdiff_t)part * LANES;
        for (int n = 0; n < count; n += LANES, to += (ptrdiff_t)3 * LANES)
            vstore(to, vselect(plane == 0, vlookup(a + n, pixel),
                               vselect(plane == 1, vlookup(b + n, pixel), vlookup(c + n, pixel))));
    }
}

SIMD_INLINE vfloat combine(const float terms[4], vfloat a, vfloat b, vfloat c)
{
    return terms[0] * a + terms[1] * b + terms[2] * c + terms[3];
}

static void transform(const struct cvbs_colour_matrix *matrix, float *const planes[3], int count)
{
    const struct cvbs_colour_matrix held = *matrix;
    float *first = planes[0], *second = planes[1], *third = planes[2];
    for (int n = 0; n < count; n += LANES) {
        vfloat a = vload(first + n), b = vload(second + n), c = vload(third + n);
        vstore(first + n, combine(held.terms[0], a, b, c));
        vstore(second + n, combine(held.terms[1], a, b, c));
        vstore(third + n, combine(held.terms[2], a, b, c));
    }
}

CVBS_SIMD_TABLE(cvbs_scale_kernels) = {
    .filter_near = filter_near,
    .filter_far = filter_far,
    .mix_rows = mix_rows,
    .split = split,
    .join = join,
    .transform = transform,
};
