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

#define CVBS_LARGE_BURST 1.06 /* against the sync, where a standard one is 1 */

/*
 * The share of its standard depth that the sync has. A large burst (`burst_ratio`; 0 without one) alone may
 * be the source's fault, so unless it is absurd there must be a second sign: clipping, a picture far beyond
 * white, or that it was short before.
 */
double cvbs_judge_sync_share(const struct cvbs_lines *field, double burst_ratio, bool was_short);

#endif
