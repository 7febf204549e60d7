/* Gaussian noise by Marsaglia and Tsang's ziggurat, fast enough for every sample, with its whole tails. */
#ifndef CVBS_ANALOG_NOISE_H
#define CVBS_ANALOG_NOISE_H

#include "dsp/random.h"
#include "dsp/wave.h"

enum { CVBS_NOISE_LAYERS = 256 };

struct cvbs_noise {
    struct cvbs_random random;
    float widths[CVBS_NOISE_LAYERS + 1];
};

void cvbs_noise_start(struct cvbs_noise *noise, struct cvbs_random random);
void cvbs_noise_fill(struct cvbs_noise *noise, float rms, float *samples, size_t count);

/* Adds noise that is flat up to `band` cycles a sample, and white from 0.5 on. */
bool cvbs_wave_add_noise(struct cvbs_wave *wave, double rms, double band, struct cvbs_random random,
                         struct cvbs_error *error);
/* Adds white noise `snr_db` below the power that the wave's start has about its mean. */
bool cvbs_wave_add_relative_noise(struct cvbs_wave *wave, double snr_db, struct cvbs_random random,
                                  struct cvbs_error *error);

#endif
