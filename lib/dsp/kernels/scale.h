/* The picture scaler's inner loops.
 * All but `mix_rows` may work on to a multiple of CVBS_SCALE_BLOCK pixels. */
#ifndef CVBS_DSP_KERNELS_SCALE_H
#define CVBS_DSP_KERNELS_SCALE_H

#include "dsp/cpu.h"
#include "dsp/sample.h"

enum { CVBS_SCALE_BLOCK = 16, CVBS_SCALE_TAP_GROUP = 4 };

/* out[n] is the sum of in[first[n] + tap] * (n's weight for the tap). */
struct cvbs_scale_weights {
    int count; /* a multiple of the block */
    int taps;
    int32_t *first;
    float *weights;
};

/* Component n becomes terms[n][0] * a + terms[n][1] * b + terms[n][2] * c + terms[n][3]. */
struct cvbs_colour_matrix {
    float terms[3][4];
};

struct cvbs_scale_kernels {
    /* `first` rises by at most 2 a pixel on average. Weights are stored as [block][tap][pixel]. */
    void (*filter_near)(const struct cvbs_scale_weights *weights, const float *in, float *out);
    /* Any `first`, and taps in whole groups. Weights are stored as [pixel][tap]. */
    void (*filter_far)(const struct cvbs_scale_weights *weights, const float *in, float *out);
    /* The weighted sum of `taps` rows of codes, 8 or 16 bits deep. */
    void (*mix_rows)(const uint8_t *codes, size_t stride_bytes, int depth, const float *weights, int taps,
                     int count, float *out);
    void (*split)(const float *triples, int count, float *const planes[3]);
    void (*join)(float *const planes[3], int count, float *triples);
    void (*transform)(const struct cvbs_colour_matrix *matrix, float *const planes[3], int count);
};

const struct cvbs_scale_kernels *cvbs_scale_kernels(enum cvbs_cpu cpu);

#endif
