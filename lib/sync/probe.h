/* Looks for line syncs in samples of which nothing is known but their type. */
#ifndef CVBS_SYNC_PROBE_H
#define CVBS_SYNC_PROBE_H

#include "dsp/error.h"
#include "sync/pulse.h"

/* Enough for three vertical syncs wherever the first lies. */
enum { CVBS_MARK_LIMIT = 1000 };

/* Working memory for tracking lines. */
struct cvbs_tracker {
    struct cvbs_gauge gauge;
    struct cvbs_mark marks[CVBS_MARK_LIMIT];
    float *samples;
    size_t samples_capacity;
};

struct cvbs_probe {
    /* Usually one. A white bar on black can pass for an inverted sync, and the vertical interval must decide.
     */
    struct cvbs_clock clocks[2];
    int count;
    bool repeats; /* something does, with syncs or without; so another reading of the bytes may be worth a try
                   */
    bool shapely; /* else they are odd syncs, which only a standard vertical interval makes video */
};

struct cvbs_tracker *cvbs_tracker_open(struct cvbs_error *error);
void cvbs_tracker_close(struct cvbs_tracker *tracker);

/* Probes the span of the tracker's gauge. Finding nothing is no error. */
bool cvbs_probe_lines(struct cvbs_tracker *tracker, struct cvbs_probe *probe, struct cvbs_error *error);

#endif
