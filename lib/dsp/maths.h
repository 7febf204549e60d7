/* Small numeric helpers that every stage uses. */
#ifndef CVBS_DSP_MATHS_H
#define CVBS_DSP_MATHS_H

#include <math.h>
#include <stddef.h>

#define CVBS_TAU 6.283185307179586
#define CVBS_COUNT(array) (sizeof(array) / sizeof *(array))
#define CVBS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define CVBS_MAX(a, b) ((a) > (b) ? (a) : (b))
#define CVBS_CLAMP(value, low, high) CVBS_MIN(CVBS_MAX(value, low), high)

/* The same angle, between -0.5 and 0.5 cycles. */
static inline double cvbs_wrap_cycles(double cycles)
{
    return cycles - rint(cycles);
}

/* The value that `share` (0 to 1) of them lie below. Reorders the values; 0 if there are none. */
float cvbs_quantile(float *values, size_t count, double share);

/* Kaiser's window, for a `place` from -1 to 1. */
double cvbs_kaiser(double place, double beta);

/* A Kaiser-windowed sinc with unit area: `cutoff` in cycles a sample, zero from `reach` samples on. */
double cvbs_lowpass_tap(double offset, double cutoff, double reach, double beta);

#endif
