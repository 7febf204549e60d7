#include "dsp/kernels/modulate.h"
#include "family.h"

enum { COUNT = 2000, POINT_COUNT = 3 * COUNT };

static struct cvbs_spline_run any_run(struct kernel_run *run, double step_limit)
{
    struct cvbs_spline_run spline;
    spline.first = (float)(9 * cvbs_random_uniform(&run->random));
    spline.step = (float)(step_limit * cvbs_random_uniform(&run->random));
    spline.count = COUNT - (int)(cvbs_random_bits(&run->random) % 64);
    return spline;
}

KERNEL_CASE(modulate_add_spline)
{
    float points[POINT_COUNT];
    kernel_random_floats(run, points, POINT_COUNT);
    kernel_random_floats(run, run->output, COUNT);
    struct cvbs_spline_run spline = any_run(run, 2.2);
    while (kernel_again(run))
        cvbs_modulate_kernels(run->cpu)->add_spline(points, spline, run->output);
}

KERNEL_CASE(modulate_add_carrier)
{
    float u[POINT_COUNT], v[POINT_COUNT];
    kernel_random_floats(run, u, POINT_COUNT);
    kernel_random_floats(run, v, POINT_COUNT);
    kernel_random_floats(run, run->output, COUNT);
    struct cvbs_spline_run spline = any_run(run, 1.1);
    uint64_t bits = cvbs_random_bits(&run->random);
    struct cvbs_carrier_run carrier = {(uint32_t)bits, (uint32_t)(bits >> 32), 0.7F, -0.6F};
    while (kernel_again(run))
        cvbs_modulate_kernels(run->cpu)->add_carrier(u, v, spline, carrier, run->output);
}
