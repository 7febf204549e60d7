/* Tones to send through the stages of a wave, and what comes out of them. */
#ifndef CVBS_TESTS_TONES_H
#define CVBS_TESTS_TONES_H

#include "check.h"
#include "dsp/fft.h"
#include "dsp/wave.h"

/* A cosine, so at its peak in the first sample. */
static inline void make_tone(float *samples, size_t count, double cycles_per_sample, double peak,
                             double offset)
{
    for (size_t n = 0; n < count; n++)
        samples[n] = (float)(offset + peak * cos(CVBS_TAU * cycles_per_sample * (double)n));
}

/* The peak and phase at that frequency, from the middle half of the samples. */
static inline double complex measure_tone(const float *samples, size_t count, double cycles_per_sample)
{
    double complex sum = 0;
    double weights = 0;
    for (size_t n = count / 4; n < 3 * count / 4; n++) {
        double weight = pow(cos(CVBS_TAU * (double)n / (double)count), 2);
        sum += weight * samples[n] * cvbs_turn(-cycles_per_sample * (double)n);
        weights += weight;
    }
    return 2 * sum / weights;
}

static inline double decibels(double complex gain)
{
    return 20 * log10(cabs(gain));
}

/* Reads `piece` samples at a time to the end, and closes the wave. */
static inline size_t drain(struct cvbs_wave *wave, float *samples, size_t capacity, size_t piece)
{
    struct cvbs_error error;
    size_t count = 0;
    for (ptrdiff_t got = 1; got > 0 && count < capacity; count += (size_t)got) {
        got = cvbs_wave_read(wave, samples + count, CVBS_MIN(piece, capacity - count), &error);
        CHECK(got >= 0);
    }
    cvbs_wave_close(wave);
    return count;
}

#endif
