/* The size and phase of a known frequency in a short stretch of samples, through a Hann window. */
#ifndef CVBS_DSP_TONE_H
#define CVBS_DSP_TONE_H

#include "dsp/kernels/measure.h"
#include "dsp/span.h"

enum { CVBS_TONE_LIMIT = 4096 };

struct cvbs_tone {
    const struct cvbs_measure_kernels *kernels;
    double cycles_per_sample;
    int count;
    float sine[CVBS_TONE_LIMIT + CVBS_MEASURE_BLOCK], cosine[CVBS_TONE_LIMIT + CVBS_MEASURE_BLOCK];
};

struct cvbs_phasor {
    double amplitude; /* peak */
    double phase;     /* of a sine, in cycles */
};

void cvbs_tone_set(struct cvbs_tone *tone, double cycles_per_sample, double length_samples);

/* The tone around `centre`, and its phase there, in samples taken as code * scale + offset. */
struct cvbs_phasor cvbs_tone_measure(const struct cvbs_tone *tone, const struct cvbs_span *span,
                                     double centre, float scale, float offset);

#endif
