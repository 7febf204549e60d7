/* Weighted sums over floats. All versions keep 16 partial sums and add them in one order. */
#ifndef CVBS_DSP_KERNELS_MEASURE_H
#define CVBS_DSP_KERNELS_MEASURE_H

#include "dsp/cpu.h"

/* The kernels read whole blocks, so memory must go on that far past the last value that counts. */
enum { CVBS_MEASURE_BLOCK = 16 };

struct cvbs_measure_kernels {
    /* The sum of values[n] times a trapezoid that rises from `from` and is back at 0 by `to`. */
    float (*trapezoid)(const float *values, float from, float to, float slope);
    float (*dot)(const float *a, const float *b, int count);
    /* out[n] = in[2n] + 3 in[2n + 1] + 3 in[2n + 2] + in[2n + 3], over 8. May work in place. */
    void (*halve)(const float *in, int count_out, float *out);
};

const struct cvbs_measure_kernels *cvbs_measure_kernels(enum cvbs_cpu cpu);

#endif
