/* Mixing and frequency modulation on interleaved I and Q. A phase is a whole turn in 2^32. */
#ifndef CVBS_DSP_KERNELS_RADIO_H
#define CVBS_DSP_KERNELS_RADIO_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"

struct cvbs_radio_kernels {
    /* iq[n] = amplitudes[n] * e^(i phases[n]) */
    void (*from_polar)(const float *amplitudes, const uint32_t *phases, size_t count, float *iq);
    /* iq[n] *= e^(i (phase + n step)) */
    void (*mix)(float *iq, size_t count, uint32_t phase, uint32_t step);
    /* The angle from iq[n] to iq[n + 1], less `centre`, between -0.5 and 0.5 cycles. */
    void (*discriminate)(const float *iq, size_t count, float centre, float *cycles);
};

const struct cvbs_radio_kernels *cvbs_radio_kernels(enum cvbs_cpu cpu);

static inline uint32_t cvbs_phase_of(double cycles)
{
    return (uint32_t)(int64_t)((cycles - rint(cycles)) * 0x1p32);
}

/* Least-squares fits, for floats and vectors alike: sin(2 pi x) up to a quarter, atan(x) / 2 pi up to 1. */
#define CVBS_ODD_SERIES(x, a, b, c, d, e)                                                                    \
    ((x) * ((a) + (x) * (x) * ((b) + (x) * (x) * ((c) + (x) * (x) * ((d) + (x) * (x) * (e))))))
#define CVBS_SINE_SERIES(x)                                                                                  \
    CVBS_ODD_SERIES(x, 6.28318516F, -41.3416549F, 81.6009979F, -76.5496499F, 39.535758F)
#define CVBS_ATAN_SERIES(x)                                                                                  \
    CVBS_ODD_SERIES(x, 0.159131279F, -0.0525378049F, 0.0285587103F, -0.0134004028F, 0.00324977366F)

#define CVBS_QUARTER_TURN 0x40000000U

#endif
