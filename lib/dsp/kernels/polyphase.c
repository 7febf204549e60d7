#include "dsp/kernels/polyphase.h"

static void convolve(const float *taps, int tap_count, const float *in, size_t count, float *out)
{
    for (size_t n = 0; n < count; n++) {
        float sum = 0;
        for (int k = 0; k < tap_count; k++)
            sum += taps[k] * in[n + (size_t)k];
        out[n] = sum;
    }
}

static void interpolate(const struct cvbs_polyphase *filter, const float *in, const int64_t *places,
                        size_t count, float *out)
{
    for (size_t n = 0; n < count; n++) {
        float share = 0, sums[CVBS_TAP_GROUPS] = {0};
        const float *taps = cvbs_polyphase_at(filter, places[n], &share), *next = taps + filter->tap_count;
        const float *samples = in + (places[n] >> 32);
        for (int k = 0; k < filter->tap_count; k++)
            sums[k % CVBS_TAP_GROUPS] += (taps[k] + (next[k] - taps[k]) * share) * samples[k];
        for (int half = CVBS_TAP_GROUPS / 2; half > 0; half /= 2)
            for (int k = 0; k < half; k++)
                sums[k] += sums[k + half];
        out[n] = sums[0];
    }
}

static const struct cvbs_polyphase_kernels reference = {.convolve = convolve, .interpolate = interpolate};

CVBS_DISPATCH(cvbs_polyphase_kernels, reference)
