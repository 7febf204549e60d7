/* Samples to and from floats; dsp/sample.h describes both.
 * Loops that run per line keep this table at hand. */
#ifndef CVBS_DSP_KERNELS_CONVERT_H
#define CVBS_DSP_KERNELS_CONVERT_H

#include "dsp/cpu.h"
#include "dsp/sample.h"

struct cvbs_convert_kernels {
    void (*to_float)(enum cvbs_type type, const void *samples, size_t stride_bytes, size_t count, float scale,
                     float offset, float *out);
    size_t (*from_float)(enum cvbs_type type, const float *in, size_t count, float scale, float offset,
                         void *samples);
};

const struct cvbs_convert_kernels *cvbs_convert_kernels(enum cvbs_cpu cpu);

float cvbs_read_code(enum cvbs_type type, const uint8_t *bytes); /* of one sample */

/* Beyond this a float is no measurement, and sums of its squares would overflow. */
#define CVBS_FLOAT_SAMPLE_LIMIT 1e12F

#endif
