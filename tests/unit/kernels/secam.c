#include "dsp/kernels/secam.h"
#include "family.h"

enum { ROWS = CVBS_SECAM_ROWS, WIDTH = 256, LENGTH = WIDTH + 2 * CVBS_SECAM_MARGIN };

KERNEL_CASE(secam_demodulate)
{
    static _Alignas(64) float composite[ROWS][LENGTH], scratch[3 * ROWS * LENGTH];
    struct cvbs_secam_filters filters = {.centre = {-0.28F, 0.96F},
                                         .bell = {0.08F, 0.03F},
                                         .emphasis = {0.33F, 0.02F},
                                         .faint_power = 0.05F,
                                         .lowest = -0.7F,
                                         .highest = 0.8F};
    kernel_random_floats(run, filters.even, CVBS_COUNT(filters.even));
    kernel_random_floats(run, filters.odd, CVBS_COUNT(filters.odd));
    struct cvbs_secam_rows rows;
    kernel_random_floats(run, rows.rest, ROWS);
    kernel_random_floats(run, rows.scale, ROWS);
    float(*out)[WIDTH] = run->output;
    for (int n = 0; n < ROWS; n++) {
        kernel_random_floats(run, composite[n], LENGTH);
        rows.composite[n] = composite[n] + CVBS_SECAM_MARGIN;
        rows.luma[n] = out[n];
        rows.colour[n] = out[ROWS + n];
    }
    while (kernel_again(run)) {
        cvbs_secam_kernels(run->cpu)->demodulate(&filters, &rows, WIDTH, scratch);
        cvbs_secam_kernels(run->cpu)->mean(rows.colour[0], rows.colour[1], WIDTH, out[2 * ROWS]);
    }
}
