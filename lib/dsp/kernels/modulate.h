/* The encoder's loops over output samples: B-splines through evenly spaced points, plain or on a carrier. */
#ifndef CVBS_DSP_KERNELS_MODULATE_H
#define CVBS_DSP_KERNELS_MODULATE_H

#include <stdint.h>

#include "dsp/cpu.h"
#include "dsp/kernels/phase.h"

/*
 * Sample n reads the points from first + n * step, rounded down, onwards. Two vectors beyond the last of
 * those, and one beyond the last sample, must be there to read and write back.
 */
struct cvbs_spline_run {
    float first, step; /* neither is negative */
    int count;
};

struct cvbs_carrier_run {
    uint32_t first, step; /* phases */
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

#endif
