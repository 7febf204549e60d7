/* An ideal converter of up to 8 bits. */
#ifndef CVBS_DSP_KERNELS_QUANTISE_H
#define CVBS_DSP_KERNELS_QUANTISE_H

#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"

struct cvbs_quantise_kernels {
    /* code = floor(in * scale + offset), held between 0 and `top`.
     * Returns how many lay outside 0 to top + 1. */
    size_t (*quantise)(const float *in, size_t count, float scale, float offset, int top, uint8_t *codes);
};

const struct cvbs_quantise_kernels *cvbs_quantise_kernels(enum cvbs_cpu cpu);

#endif
