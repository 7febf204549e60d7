#include "dsp/kernels/radio.h"
#include "family.h"

enum { COUNT = 1003 };

KERNEL_CASE(radio_from_polar)
{
    float amplitudes[COUNT];
    uint32_t phases[COUNT];
    kernel_random_floats(run, amplitudes, COUNT);
    kernel_random_bytes(run, phases, sizeof phases);
    while (kernel_again(run))
        cvbs_radio_kernels(run->cpu)->from_polar(amplitudes, phases, COUNT, run->output);
}

KERNEL_CASE(radio_mix)
{
    uint32_t phase_and_step[2];
    kernel_random_floats(run, run->output, 2 * (size_t)COUNT);
    kernel_random_bytes(run, phase_and_step, sizeof phase_and_step);
    while (kernel_again(run))
        cvbs_radio_kernels(run->cpu)->mix(run->output, COUNT, phase_and_step[0], phase_and_step[1]);
}

KERNEL_CASE(radio_discriminate)
{
    float iq[2 * (COUNT + 1)];
    kernel_random_floats(run, iq, CVBS_COUNT(iq));
    iq[10] = iq[11] = 0;
    while (kernel_again(run))
        cvbs_radio_kernels(run->cpu)->discriminate(iq, COUNT, iq[0] / 2, run->output);
}
