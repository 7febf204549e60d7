/* Lets the start of a source be tried out, as often as needed, before it is read for good; on a pipe too. */
#ifndef CVBS_DSP_REPLAY_H
#define CVBS_DSP_REPLAY_H

#include "dsp/stream.h"

struct cvbs_replay {
    struct cvbs_source input;
    uint8_t *bytes;
    size_t size, capacity; /* of the recording */
    size_t offset, limit;
    bool passing; /* the trial has become the reading for good */
    bool failed;  /* the input itself did, which a trial must not take for its answer */
};

static inline struct cvbs_replay cvbs_replay_of(const struct cvbs_source *input)
{
    return (struct cvbs_replay){.input = *input};
}

/* Of a trial that failed: whether the input or the system did, which is no reason to try it another way. */
static inline bool cvbs_trial_is_fatal(const struct cvbs_replay *replay, const struct cvbs_error *error)
{
    return replay->failed || error->system != 0;
}

void cvbs_replay_close(struct cvbs_replay *replay);

/* Both start at the input's first byte, and end any source that was taken before. They cannot seek. */
struct cvbs_source cvbs_replay_trial(struct cvbs_replay *replay, size_t limit_bytes);
struct cvbs_source cvbs_replay_final(struct cvbs_replay *replay);
/* Lets the last trial's source read on to the input's end. The recording stays as it is. */
void cvbs_replay_go_on(struct cvbs_replay *replay);

/* Records the first `size` bytes, which are then at replay->bytes.
 * Returns how many there are, -1 on error. */
ptrdiff_t cvbs_replay_peek(struct cvbs_replay *replay, size_t size, struct cvbs_error *error);

#endif
