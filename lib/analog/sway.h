/* A slow wave of up to three sines, as straight lines between exact points: hum, fading, flutter. */
#ifndef CVBS_ANALOG_SWAY_H
#define CVBS_ANALOG_SWAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cvbs_sway {
    struct cvbs_sway_tone {
        double peak, cycles_per_sample, start_cycles;
    } tones[3]; /* the fastest first */
    double mean;
    bool decibels; /* the sum is in dB, and the values are gains */
};

void cvbs_sway_fill(const struct cvbs_sway *sway, int64_t first, size_t count, float *values);

#endif
