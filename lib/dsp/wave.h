/* A stream of float samples that is pulled through a chain of stages, each reading from the one before. */
#ifndef CVBS_DSP_WAVE_H
#define CVBS_DSP_WAVE_H

#include <stdint.h>

#include "dsp/error.h"

/* What a stage works on at a time: long enough to repay a call, short enough to stay in the cache. */
enum { CVBS_WAVE_BLOCK = 16384 };

struct cvbs_wave {
    /* Waits for at least one sample. Returns how many were read, 0 at the end, -1 on error. */
    ptrdiff_t (*read)(void *state, float *samples, size_t count, struct cvbs_error *error);
    void (*close)(void *state); /* may be NULL */
    void *state;
    double rate_hz; /* 0 where unknown */
};

/*
 * A stage is added in place: cvbs_wave_resample(&wave, ...) makes `wave` the stage's output. Closing that
 * closes the whole chain. A stage that cannot be added leaves the wave as it was.
 */
void cvbs_wave_close(struct cvbs_wave *wave);

static inline ptrdiff_t cvbs_wave_read(const struct cvbs_wave *wave, float *samples, size_t count,
                                       struct cvbs_error *error)
{
    return wave->read(wave->state, samples, count, error);
}

/* Reads until `count` samples are there or the wave ends. */
ptrdiff_t cvbs_wave_fill(const struct cvbs_wave *wave, float *samples, size_t count,
                         struct cvbs_error *error);

/*
 * Adds a stage that changes samples in place; `first` is the number of samples[0] in the wave. `change` gets
 * the stage's own copy of the `size` bytes at `state`.
 */
typedef void cvbs_wave_change(void *state, int64_t first, float *samples, size_t count);
bool cvbs_wave_map(struct cvbs_wave *wave, cvbs_wave_change *change, const void *state, size_t size,
                   struct cvbs_error *error);

/* Adds a stage that makes each sample gain * sample + offset, unless that would change nothing. */
bool cvbs_wave_scale(struct cvbs_wave *wave, double gain, double offset, struct cvbs_error *error);

/* Samples in memory that are yet to be read. */
struct cvbs_floats {
    const float *samples;
    size_t count;
};
size_t cvbs_floats_take(struct cvbs_floats *memory, float *samples, size_t count);
/* Both the samples and `memory` must outlive the wave. */
struct cvbs_wave cvbs_memory_wave(struct cvbs_floats *memory, double rate_hz);

#endif
