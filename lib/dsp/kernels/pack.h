/* Rows of floats to pixels. */
#ifndef CVBS_DSP_KERNELS_PACK_H
#define CVBS_DSP_KERNELS_PACK_H

#include "dsp/cpu.h"

#include <stdint.h>

/* One channel's code is (y * of_y + offset) + (u * of_u + v * of_v),
 * cut to the depth's range and truncated. */
struct cvbs_pack_mix {
    float of_y, of_u, of_v, offset;
};

/* The depth is 8 or 16. Where u is NULL, so is v, and both count as 0. */
struct cvbs_pack_kernels {
    void (*plane)(const struct cvbs_pack_mix *mix, int depth, const float *y, const float *u, const float *v,
                  int count, uint8_t *out);
    void (*triples)(const struct cvbs_pack_mix mixes[3], int depth, const float *y, const float *u,
                    const float *v, int count, uint8_t *out);
};

const struct cvbs_pack_kernels *cvbs_pack_kernels(enum cvbs_cpu cpu);

#endif
