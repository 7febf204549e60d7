/* A still's signal repeats exactly at most rates. This records one round of it and plays that back. */
#ifndef CVBS_ENCODE_REPLAY_H
#define CVBS_ENCODE_REPLAY_H

#include "dsp/error.h"
#include "encode/plan.h"

enum { CVBS_REPLAY_FIELDS_LIMIT = 24 };

struct cvbs_replay_field {
    size_t offset_bytes, count, clipped;
};

/* All zero is a replay for a signal that does not repeat. */
struct cvbs_replay {
    int round_fields;
    size_t round_bytes, sample_bytes;
    uint8_t *samples;
    int64_t fields; /* begun since the still was shown */
    struct cvbs_replay_field recorded[CVBS_REPLAY_FIELDS_LIMIT];
};

/* Finds the fewest pairs of fields, if any fit in memory, after which both lines and samples repeat. */
struct cvbs_replay cvbs_replay_plan(const struct cvbs_standard *standard, bool progressive,
                                    double line_samples, size_t sample_bytes);
void cvbs_replay_free(struct cvbs_replay *replay);

/* Begins a field of the still, and returns it if it is on record. If not, its samples are to be added. */
const struct cvbs_replay_field *cvbs_replay_next(struct cvbs_replay *replay);
void cvbs_replay_add(struct cvbs_replay *replay, const void *samples, size_t count, size_t clipped);
void cvbs_replay_forget(struct cvbs_replay *replay);

#endif
