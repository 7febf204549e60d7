/* Phases in units of 2^-32 cycles, which wrap by themselves, and their sine. */
#ifndef CVBS_DSP_KERNELS_PHASE_H
#define CVBS_DSP_KERNELS_PHASE_H

#include <math.h>
#include <stdint.h>

#define CVBS_QUARTER_CYCLE 0x40000000U

static inline uint32_t cvbs_phase_of(double cycles)
{
    return (uint32_t)(int64_t)((cycles - rint(cycles)) * 0x1p32);
}

/* A polynomial of five odd powers, for floats and vectors alike. */
#define CVBS_ODD_SERIES(x, a, b, c, d, e)                                                                    \
    ((x) * ((a) + (x) * (x) * ((b) + (x) * (x) * ((c) + (x) * (x) * ((d) + (x) * (x) * (e))))))

/* sin(pi x) within 7e-6 for x from -1 to 1; a minimax fit. */
#define CVBS_SINE_PI(x) CVBS_ODD_SERIES(x, 3.1415278F, -5.1663996F, 2.5427049F, -0.5818488F, 0.0640216F)

static inline float cvbs_sine(uint32_t phase)
{
    float x = (float)(int32_t)phase * 0x1p-31F;
    return CVBS_SINE_PI(x);
}

#endif
