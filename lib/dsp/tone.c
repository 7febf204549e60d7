#include "dsp/tone.h"

#include <string.h>

#include "dsp/maths.h"

void cvbs_tone_set(struct cvbs_tone *tone, double cycles_per_sample, double length_samples)
{
    tone->kernels = cvbs_measure_kernels(cvbs_cpu_best());
    tone->cycles_per_sample = cycles_per_sample;
    tone->count = (int)CVBS_CLAMP(rint(length_samples), 2, CVBS_TONE_LIMIT);
    for (int n = 0; n < tone->count + CVBS_MEASURE_BLOCK; n++) {
        float offset = (float)n - (float)(tone->count - 1) / 2;
        float weight = 2 * (1 + cosf((float)CVBS_TAU * offset / (float)tone->count)) / (float)tone->count;
        float angle = (float)(CVBS_TAU * cycles_per_sample) * offset;
        tone->sine[n] = weight * sinf(angle);
        tone->cosine[n] = weight * cosf(angle);
    }
}

struct cvbs_phasor cvbs_tone_measure(const struct cvbs_tone *tone, const struct cvbs_span *span,
                                     double centre, float scale, float offset)
{
    float samples[CVBS_TONE_LIMIT + CVBS_MEASURE_BLOCK];
    double middle = (tone->count - 1) / 2.0, first = rint(centre - middle);
    cvbs_span_read(span, (int64_t)first, tone->count + CVBS_MEASURE_BLOCK, scale, offset, samples);
    float in_phase = tone->kernels->dot(samples, tone->sine, tone->count);
    float quadrature = tone->kernels->dot(samples, tone->cosine, tone->count);
    return (struct cvbs_phasor){
        .amplitude = sqrt((double)in_phase * in_phase + (double)quadrature * quadrature),
        .phase =
            atan2f(quadrature, in_phase) / CVBS_TAU + (centre - first - middle) * tone->cycles_per_sample,
    };
}
