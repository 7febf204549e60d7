/* Measurements on a field's levelled lines: how noisy they are, and whether their sync has its true depth. */
#ifndef CVBS_SYNC_QUALITY_H
#define CVBS_SYNC_QUALITY_H

#include "sync/pulse.h"
#include "video/field.h"

struct cvbs_lines {
    const struct cvbs_gauge *gauge;
    const struct cvbs_standard *standard;
    const struct cvbs_line *lines;
    int count;
};

/* The rms noise in 0 to 5 MHz on the empty lines, or failing those in the syncs; -1 if there are neither. */
double cvbs_measure_noise_v(const struct cvbs_lines *field);

/*
 * The share of its standard depth that the sync has: less than 1 only where two witnesses say so, among signs
 * of clipping, a large burst (`burst_ratio`; 0 without one) and a picture far beyond white.
 */
double cvbs_judge_sync_share(const struct cvbs_lines *field, double burst_ratio);

#endif
