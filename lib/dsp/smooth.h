/*
 * Smooths one measurement a line (timing, a level, burst phase) as far as the data allow: a steady source is
 * averaged over the whole field, a wobbling one is followed line by line. It has no lag and bridges gaps.
 */
#ifndef CVBS_DSP_SMOOTH_H
#define CVBS_DSP_SMOOTH_H

#include <stdbool.h>

enum { CVBS_SERIES_LIMIT = 384 };

struct cvbs_series {
    double values[CVBS_SERIES_LIMIT];
    bool known[CVBS_SERIES_LIMIT];
};

/* The rms of the white part of values `from` up to `to`; a few wild ones do not count. */
double cvbs_series_noise(const struct cvbs_series *series, int from, int to);

struct cvbs_smoothing {
    double noise;       /* rms error of one measurement; what moves more than this explains is real */
    double least_scale; /* smooth over about this many values in any case */
    bool hold_ends;     /* beyond the outermost known values stay level, instead of going straight on */
};

/* Sets all values `from` up to `to`. Returns false, and leaves them, where none is known. */
bool cvbs_series_smooth(struct cvbs_series *series, int from, int to, struct cvbs_smoothing how);

#endif
