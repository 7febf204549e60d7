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

struct cvbs_sync_depth {
    bool judged;
    double share; /* of the standard's */
};

static const struct cvbs_sync_depth cvbs_sync_unjudged = {.share = 1};

static inline bool cvbs_sync_in_doubt(struct cvbs_sync_depth sync)
{
    return !sync.judged || sync.share < 1;
}

/* Judges it for the first time, or again where the burst (`burst_ratio`; 0 without one) gives reason to. */
void cvbs_judge_sync(const struct cvbs_lines *field, double burst_ratio, struct cvbs_sync_depth *sync);

#endif
