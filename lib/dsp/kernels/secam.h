/* SECAM's demodulator. Its filters are recursive, so it takes many rows at once, one in each lane. */
#ifndef CVBS_DSP_KERNELS_SECAM_H
#define CVBS_DSP_KERNELS_SECAM_H

#include "dsp/cpu.h"

enum {
    CVBS_SECAM_ROWS = 16,
    CVBS_SECAM_MARGIN = 32, /* pixels that are read on either side of a row */
    CVBS_SECAM_REACH = 20,  /* of the band-pass filter */
};

/* Passes `direct` of its input at high frequencies, and all of it at 0. */
struct cvbs_secam_shelf {
    float direct;
    float pace; /* t / (1 + t), where t is the tangent of half the pole's angle */
};

struct cvbs_secam_filters {
    float even[CVBS_SECAM_REACH + 1], odd[CVBS_SECAM_REACH + 1]; /* the band-pass: in phase, in quadrature */
    float centre[2];                                             /* a pixel's turn at the bell's centre */
    struct cvbs_secam_shelf bell, emphasis;
    float faint_power;     /* colour fades out with a carrier weaker than this */
    float lowest, highest; /* radians a pixel from the centre, as below */
};

struct cvbs_secam_rows {
    const float *composite[CVBS_SECAM_ROWS];
    float *luma[CVBS_SECAM_ROWS], *colour[CVBS_SECAM_ROWS];
    float rest[CVBS_SECAM_ROWS];  /* the frequency of grey */
    float scale[CVBS_SECAM_ROWS]; /* from frequency to U or V */
};

struct cvbs_secam_kernels {
    /* `width` is a multiple of 16;
     * `scratch` holds 3 * (width + 2 * margin) * CVBS_SECAM_ROWS aligned floats. */
    void (*demodulate)(const struct cvbs_secam_filters *filters, const struct cvbs_secam_rows *rows,
                       int width, float *scratch);
    void (*mean)(const float *a, const float *b, int width, float *out);
};

const struct cvbs_secam_kernels *cvbs_secam_kernels(enum cvbs_cpu cpu);

#endif
