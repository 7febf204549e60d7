#include "dsp/kernels/quantise.h"
#include "family.h"

KERNEL_CASE(quantise)
{
    float values[2000];
    kernel_random_floats(run, values, CVBS_COUNT(values));
    values[5] = 1e30F;
    values[6] = NAN;
    size_t count = CVBS_COUNT(values) - cvbs_random_bits(&run->random) % 64, *clipped = run->output;
    while (kernel_again(run))
        *clipped =
            cvbs_quantise_kernels(run->cpu)->quantise(values, count, 140, 128, 248, (uint8_t *)(clipped + 1));
}
