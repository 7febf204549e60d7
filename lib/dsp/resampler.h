/*
 * Changes a wave's rate by any ratio, without delay: output n is the input at n * in / out, worked out in
 * integers so that it never drifts, and N inputs make ceil(N * out / in) outputs. The band is flat to 0.45 of
 * the lower rate and 70 dB down from 0.55 of it.
 */
#ifndef CVBS_DSP_RESAMPLER_H
#define CVBS_DSP_RESAMPLER_H

#include "dsp/kernels/polyphase.h"
#include "dsp/wave.h"

enum { CVBS_RESAMPLE_RATIO_LIMIT = 32768 }; /* either way */

/* Moves the instants at which the input is read: jitter, flutter. */
struct cvbs_wobble {
    /* How much later outputs `first` onwards are read, in input samples.
     * Asked for each output once, in order. */
    void (*lateness)(void *state, int64_t first, size_t count, float *samples);
    void *state;          /* must outlive the wave */
    double limit_samples; /* any more is cut to this */
};

struct cvbs_resampling {
    double rate_hz;
    bool aliasing;             /* keep the input's whole band, as a converter without a filter does */
    struct cvbs_wobble wobble; /* optional */
};

/* Adds the stage, or nothing where there is nothing to change. The wave's rate must be known. */
bool cvbs_wave_resample(struct cvbs_wave *wave, const struct cvbs_resampling *settings,
                        struct cvbs_error *error);

/* The resampler's filter for the share `band` of the input's band. Its taps are the caller's to free. */
bool cvbs_resampler_design(struct cvbs_polyphase *filter, double band, struct cvbs_error *error);

#endif
