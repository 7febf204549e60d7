#include "dsp/kernels/scale.h"
#include "family.h"

enum { COUNT = 400, TAPS = 12, SOURCE_COUNT = 5 * COUNT };

static void filter_case(struct kernel_run *run, double step_limit, int near)
{
    float in[SOURCE_COUNT], weights[COUNT * TAPS];
    int32_t first[COUNT];
    kernel_random_floats(run, in, SOURCE_COUNT);
    kernel_random_floats(run, weights, CVBS_COUNT(weights));
    double step = step_limit * cvbs_random_uniform(&run->random);
    for (int n = 0; n < COUNT; n++)
        first[n] = (int32_t)(n * step);
    struct cvbs_scale_weights table = {.count = COUNT, .taps = TAPS, .first = first, .weights = weights};
    const struct cvbs_scale_kernels *kernels = cvbs_scale_kernels(run->cpu);
    while (kernel_again(run))
        (near ? kernels->filter_near : kernels->filter_far)(&table, in, run->output);
}

KERNEL_CASE(scale_filter_near)
{
    filter_case(run, 2, 1);
}

KERNEL_CASE(scale_filter_far)
{
    filter_case(run, 4, 0);
}

KERNEL_CASE(scale_mix_rows)
{
    uint8_t codes[TAPS][2 * COUNT];
    float weights[TAPS];
    kernel_random_bytes(run, codes, sizeof codes);
    kernel_random_floats(run, weights, TAPS);
    int depth = cvbs_random_bits(&run->random) % 2 ? 8 : 16;
    int taps = 1 + (int)(cvbs_random_bits(&run->random) % 6);
    int count = 1 + (int)(cvbs_random_bits(&run->random) % COUNT);
    while (kernel_again(run))
        cvbs_scale_kernels(run->cpu)->mix_rows((const uint8_t *)codes, sizeof *codes, depth, weights, taps,
                                               count, run->output);
}

KERNEL_CASE(scale_split_transform_join)
{
    float triples[3 * COUNT], rows[3][COUNT];
    float *const planes[3] = {rows[0], rows[1], rows[2]};
    struct cvbs_colour_matrix matrix;
    kernel_random_floats(run, triples, CVBS_COUNT(triples));
    for (int n = 0; n < 3; n++)
        kernel_random_floats(run, matrix.terms[n], 4);
    while (kernel_again(run)) {
        cvbs_scale_kernels(run->cpu)->split(triples, COUNT, planes);
        cvbs_scale_kernels(run->cpu)->transform(&matrix, planes, COUNT);
        cvbs_scale_kernels(run->cpu)->join(planes, COUNT, run->output);
    }
}
