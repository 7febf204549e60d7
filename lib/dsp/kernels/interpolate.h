/* The time-base corrector's polyphase filter, in 16-bit arithmetic. */
#ifndef CVBS_DSP_KERNELS_INTERPOLATE_H
#define CVBS_DSP_KERNELS_INTERPOLATE_H

#include "dsp/cpu.h"
#include "dsp/sample.h"

enum { CVBS_INTERPOLATE_TAP_BLOCK = 32, CVBS_INTERPOLATE_OUTPUT_BLOCK = 16, CVBS_INTERPOLATE_PHASE_BITS = 8 };

struct cvbs_interpolation {
    const int16_t *taps; /* a row for each phase */
    int tap_count;       /* a multiple of the tap block */
    uint64_t position;   /* of the first output's first tap in the samples, with 32 bits of fraction */
    uint64_t step;
    float scale, offset, tilt; /* out[n] = sum * scale + (offset + n * tilt) */
};

struct cvbs_interpolate_kernels {
    /* `count` is a multiple of the output block. */
    void (*run)(const struct cvbs_interpolation *job, const int16_t *samples, int count, float *out);
    /* u8 as (code - 128) * 256 and u16 as code - 32768; no other type. */
    void (*centre)(enum cvbs_type type, const uint8_t *samples, int count, int16_t *out);
};

const struct cvbs_interpolate_kernels *cvbs_interpolate_kernels(enum cvbs_cpu cpu);

static inline uint32_t cvbs_interpolation_phase(uint64_t position)
{
    return (uint32_t)position >> (32 - CVBS_INTERPOLATE_PHASE_BITS);
}

#endif
