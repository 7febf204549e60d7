/* The receiver's and the time-base corrector's kernels, and the packing of pixels. */
#include "dsp/kernels/interpolate.h"
#include "dsp/kernels/measure.h"
#include "dsp/kernels/pack.h"
#include "family.h"

enum { COUNT = 800, ROOM = COUNT + CVBS_MEASURE_BLOCK };

static int any_count(struct kernel_run *run)
{
    return COUNT - 1 - (int)(cvbs_random_bits(&run->random) % 200);
}

KERNEL_CASE(measure_trapezoid_and_dot)
{
    const struct cvbs_measure_kernels *kernels = cvbs_measure_kernels(run->cpu);
    float a[ROOM], b[ROOM], *out = run->output;
    kernel_random_floats(run, a, ROOM);
    kernel_random_floats(run, b, ROOM);
    int count = any_count(run);
    while (kernel_again(run)) {
        out[0] = kernels->trapezoid(a, 20 + 19 * b[0], (float)count + b[1], 1.0F / 12);
        out[1] = kernels->dot(a, b, count);
    }
}

KERNEL_CASE(measure_halve)
{
    float in[ROOM];
    kernel_random_floats(run, in, ROOM);
    int count = any_count(run) / 2 - 1;
    while (kernel_again(run))
        cvbs_measure_kernels(run->cpu)->halve(in, count, run->output);
}

KERNEL_CASE(interpolate_run)
{
    enum { MOST_TAPS = 3 * CVBS_INTERPOLATE_TAP_BLOCK };
    int16_t taps[MOST_TAPS << CVBS_INTERPOLATE_PHASE_BITS], samples[4 * COUNT + MOST_TAPS];
    int tap_count = CVBS_INTERPOLATE_TAP_BLOCK * (run->random.state % 4 ? 1 : 3);
    kernel_random_bytes(run, taps, sizeof taps);
    kernel_random_bytes(run, samples, sizeof samples);
    for (size_t n = 0; n < CVBS_COUNT(taps); n++)
        taps[n] /= 64; /* as a real filter's, their sizes add up to less than 2^16 */
    struct cvbs_interpolation job = {
        taps, tap_count, cvbs_random_bits(&run->random) >> 32, cvbs_random_bits(&run->random) >> 30, 1e-8F,
        0.3F, 1e-4F};
    while (kernel_again(run))
        cvbs_interpolate_kernels(run->cpu)->run(&job, samples, COUNT, run->output);
}

KERNEL_CASE(interpolate_centre)
{
    enum cvbs_type type = run->random.state % 2 ? CVBS_U8 : CVBS_U16;
    uint8_t samples[2 * COUNT];
    kernel_random_bytes(run, samples, sizeof samples);
    int count = any_count(run);
    while (kernel_again(run))
        cvbs_interpolate_kernels(run->cpu)->centre(type, samples, count, run->output);
}

KERNEL_CASE(pack_planes_and_triples)
{
    const int depth = run->random.state % 4 ? 8 : 16;
    const float top = (float)(1 << depth), *u = NULL, *v = NULL;
    const struct cvbs_pack_mix mixes[3] = {
        {top, 0, top, 0.5F}, {top, -top / 3, -top / 2, 9}, {top, 2 * top, 0, 0.5F}};
    float rows[3][COUNT];
    if (run->random.state % 3) {
        u = rows[1];
        v = rows[2];
    }
    for (int n = 0; n < 3; n++)
        kernel_random_floats(run, rows[n], COUNT);
    int count = any_count(run);
    while (kernel_again(run)) {
        cvbs_pack_kernels(run->cpu)->plane(&mixes[1], depth, rows[0], u, v, count, run->output);
        cvbs_pack_kernels(run->cpu)->triples(mixes, depth, rows[0], u, v, count,
                                             (uint8_t *)run->output + 2 * COUNT);
    }
}
