/* Mixing and frequency modulation on interleaved I and Q. */
#ifndef CVBS_DSP_KERNELS_RADIO_H
#define CVBS_DSP_KERNELS_RADIO_H

#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"
#include "dsp/kernels/phase.h"

struct cvbs_radio_kernels {
    /* iq[n] = amplitudes[n] * e^(i phases[n]) */
    void (*from_polar)(const float *amplitudes, const uint32_t *phases, size_t count, float *iq);
    /* iq[n] *= e^(i (phase + n step)) */
    void (*mix)(float *iq, size_t count, uint32_t phase, uint32_t step);
    /* The angle from iq[n] to iq[n + 1], less `centre`, between -0.5 and 0.5 cycles. */
    void (*discriminate)(const float *iq, size_t count, float centre, float *cycles);
};

const struct cvbs_radio_kernels *cvbs_radio_kernels(enum cvbs_cpu cpu);

/* atan(x) / 2 pi up to 1; a least-squares fit. */
#define CVBS_ATAN_SERIES(x)                                                                                  \
    CVBS_ODD_SERIES(x, 0.159131279F, -0.0525378049F, 0.0285587103F, -0.0134004028F, 0.00324977366F)

#endif
