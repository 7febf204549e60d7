/* The encoder's loops over output samples: B-splines through evenly spaced points, plain or on a carrier. */
#ifndef CVBS_DSP_KERNELS_MODULATE_H
#define CVBS_DSP_KERNELS_MODULATE_H

#include <stdint.h>

#include "dsp/cpu.h"

/*
 * Sample n reads the points from first + n * step, rounded down, onwards. Two vectors beyond the last of
 * those, and one beyond the last sample, must be there to read and write back.
 */
struct cvbs_spline_run {
    float first, step; /* neither is negative */
    int count;
};

/* Angles are in units of 2^-32 cycles, and so wrap by themselves. */
struct cvbs_carrier_run {
    uint32_t first, step;
    float sine_gain, cosine_gain;
};

struct cvbs_modulate_kernels {
    /* Adds the cubic spline, which centres on the second of the four points it reads. */
    void (*add_spline)(const float *points, struct cvbs_spline_run run, float *out);
    /* Adds u sin + v cos, through quadratic splines, which centre between the first two of three points. */
    void (*add_carrier)(const float *u, const float *v, struct cvbs_spline_run run,
                        struct cvbs_carrier_run carrier, float *out);
};

const struct cvbs_modulate_kernels *cvbs_modulate_kernels(enum cvbs_cpu cpu);

#define CVBS_CUBIC_CENTRE 1.0
#define CVBS_QUADRATIC_CENTRE 0.5
#define CVBS_QUARTER_CYCLE 0x40000000U

/* sin(pi x) within 7e-6 for x from -1 to 1, given x squared; for floats and for vectors. A minimax fit. */
#define CVBS_SINE_PI(x, square)                                                                              \
    ((x) *                                                                                                   \
     (3.1415278F +                                                                                           \
      (square) * (-5.1663996F + (square) * (2.5427049F + (square) * (-0.5818488F + (square)*0.0640216F)))))

static inline float cvbs_sine(uint32_t angle)
{
    float x = (float)(int32_t)angle * 0x1p-31F, square = x * x;
    return CVBS_SINE_PI(x, square);
}

#endif
