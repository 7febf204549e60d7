#include "dsp/kernels/interpolate.h"

static void run(const struct cvbs_interpolation *job, const int16_t *samples, int count, float *out)
{
    uint64_t position = job->position;
    for (int n = 0; n < count; n++, position += job->step) {
        const int16_t *taps = job->taps + (size_t)cvbs_interpolation_phase(position) * (size_t)job->tap_count;
        const int16_t *first = samples + (position >> 32);
        int32_t sum = 0;
        for (int tap = 0; tap < job->tap_count; tap++)
            sum += taps[tap] * first[tap];
        out[n] = (float)sum * job->scale + (job->offset + (float)n * job->tilt);
    }
}

static void centre(enum cvbs_type type, const uint8_t *samples, int count, int16_t *out)
{
    for (size_t n = 0; n < (size_t)count; n++)
        out[n] =
            (int16_t)((type == CVBS_U8 ? samples[n] << 8 : samples[2 * n] | samples[2 * n + 1] << 8) - 32768);
}

static const struct cvbs_interpolate_kernels reference = {.run = run, .centre = centre};

CVBS_DISPATCH(cvbs_interpolate_kernels, reference)
