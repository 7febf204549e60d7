/* Between a source of bytes and a wave of floats. */
#ifndef CVBS_DSP_WAVE_SOURCE_H
#define CVBS_DSP_WAVE_SOURCE_H

#include "dsp/stream.h"
#include "dsp/wave.h"

/* sample = (code - zero_code) / codes_per_volt */
struct cvbs_scaling {
    enum cvbs_type type;
    double zero_code, codes_per_volt;
    int channel, channels; /* takes one, from 0, of so many; both 0 takes every sample */
};

/* The type's own scale. */
struct cvbs_scaling cvbs_scaling_of(enum cvbs_type type);

/* Starts a chain; the rate is left unknown. A last sample that is cut short is left out. */
bool cvbs_wave_from_source(struct cvbs_wave *wave, const struct cvbs_source *source,
                           const struct cvbs_scaling *scaling, struct cvbs_error *error);

/* The wave as f32 samples; both it and `bytes`, zeroed but for the wave, must outlive the source. */
struct cvbs_wave_bytes {
    const struct cvbs_wave *wave;
    float samples[CVBS_WAVE_BLOCK];
    struct cvbs_memory left;
};
struct cvbs_source cvbs_source_from_wave(struct cvbs_wave_bytes *bytes);

#endif
