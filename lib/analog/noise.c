#include "analog/noise.h"

#include <stdlib.h>

#include "dsp/filter.h"
#include "dsp/memory.h"

/* Where the tail starts and the area of a layer, for 256 layers. */
static const double TAIL = 3.6541528853610088, LAYER_AREA = 0.00492867323399;
enum { MEASURED_SAMPLES = 4 * CVBS_WAVE_BLOCK, BAND_REACH_CYCLES = 8, BAND_REACH_LIMIT = 4096 };

static double bell(double x)
{
    return exp(-x * x / 2);
}

void cvbs_noise_start(struct cvbs_noise *noise, struct cvbs_random random)
{
    *noise = (struct cvbs_noise){random, {(float)(LAYER_AREA / bell(TAIL)), (float)TAIL}};
    double width = TAIL;
    for (int layer = 2; layer < CVBS_NOISE_LAYERS; layer++) {
        width = sqrt(-2 * log(LAYER_AREA / width + bell(width)));
        noise->widths[layer] = (float)width;
    }
}

static float draw_tail(struct cvbs_random *random)
{
    for (;;) {
        double beyond = -log(1 - cvbs_random_uniform(random)) / TAIL;
        if (-2 * log(1 - cvbs_random_uniform(random)) > beyond * beyond)
            return (float)(TAIL + beyond);
    }
}

static inline float draw(const float *widths, struct cvbs_random *random)
{
    for (;;) {
        uint64_t bits = cvbs_random_bits(random);
        size_t layer = bits % CVBS_NOISE_LAYERS;
        float x = (float)(int32_t)(bits >> 32) * 0x1p-31F * widths[layer];
        if (fabsf(x) < widths[layer + 1])
            return x;
        if (layer == 0)
            return copysignf(draw_tail(random), x);
        double low = bell(widths[layer]), high = bell(widths[layer + 1]);
        if (low + cvbs_random_uniform(random) * (high - low) < bell(x))
            return x;
    }
}

void cvbs_noise_fill(struct cvbs_noise *noise, float rms, float *samples, size_t count)
{
    struct cvbs_random random = noise->random;
    for (size_t n = 0; n < count; n++)
        samples[n] = rms * draw(noise->widths, &random);
    noise->random = random;
}

struct adder {
    struct cvbs_wave input, source;
    struct cvbs_noise noise;
    float rms;
    double share;            /* of the signal's rms, while that is yet to be measured */
    struct cvbs_floats held; /* what was read for the measurement */
    float start[MEASURED_SAMPLES], added[CVBS_WAVE_BLOCK];
};

static ptrdiff_t read_white(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    (void)error;
    cvbs_noise_fill(state, 1, samples, count);
    return (ptrdiff_t)count;
}

static bool measure(struct adder *adder, struct cvbs_error *error)
{
    ptrdiff_t count = cvbs_wave_fill(&adder->input, adder->start, MEASURED_SAMPLES, error);
    if (count <= 0)
        return count == 0;
    double sum = 0, squares = 0;
    for (ptrdiff_t n = 0; n < count; n++) {
        double value = (double)adder->start[n] - adder->start[0];
        sum += value;
        squares += value * value;
    }
    double variance = (squares - sum * sum / (double)count) / (double)count;
    if (!(variance > 0))
        return cvbs_fail(error, "the input starts with silence, so a signal-to-noise ratio means nothing; "
                                "give the noise in volts with --noise");
    adder->rms = (float)(adder->share * sqrt(variance));
    adder->share = 0;
    adder->held = (struct cvbs_floats){adder->start, (size_t)count};
    return true;
}

static ptrdiff_t read_noisy(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct adder *adder = state;
    if (adder->share > 0 && !measure(adder, error))
        return -1;
    struct cvbs_wave from = adder->held.count ? cvbs_memory_wave(&adder->held, 0) : adder->input;
    ptrdiff_t got = cvbs_wave_read(&from, samples, CVBS_MIN(count, CVBS_WAVE_BLOCK), error);
    if (got > 0 && cvbs_wave_fill(&adder->source, adder->added, (size_t)got, error) < 0)
        return -1;
    const float rms = adder->rms;
    for (ptrdiff_t n = 0; n < got; n++)
        samples[n] += rms * adder->added[n];
    return got;
}

static void close_adder(void *state)
{
    struct adder *adder = state;
    cvbs_wave_close(&adder->input);
    cvbs_wave_close(&adder->source);
    free(adder);
}

static double complex brick_wall(const void *band, double cycles)
{
    return cycles < *(const double *)band;
}

/* Keeps the noise's power. */
static bool limit_band(struct cvbs_wave *noise, double band, struct cvbs_error *error)
{
    struct cvbs_fir fir;
    if (!cvbs_fir_design(&fir, brick_wall, &band, (int)fmin(BAND_REACH_CYCLES / band, BAND_REACH_LIMIT),
                         error))
        return false;
    double power = 0;
    for (int k = 0; k < fir.count; k++)
        power += (double)fir.taps[k] * fir.taps[k];
    for (int k = 0; k < fir.count; k++)
        fir.taps[k] /= (float)sqrt(power);
    /* The filter's first outputs lean on one repeated sample. */
    float unsettled[BAND_REACH_LIMIT];
    return cvbs_wave_filter(noise, 1, &fir, 1, error) &&
           cvbs_wave_fill(noise, unsettled, (size_t)-fir.first, error) >= 0;
}

bool cvbs_wave_add_noise(struct cvbs_wave *wave, double rms, double band, struct cvbs_random random,
                         struct cvbs_error *error)
{
    struct adder *adder = cvbs_allocate(1, sizeof *adder, error);
    if (!adder)
        return false;
    cvbs_noise_start(&adder->noise, random);
    adder->source = (struct cvbs_wave){.read = read_white, .state = &adder->noise};
    if (band < 0.5 && !limit_band(&adder->source, band, error)) {
        close_adder(adder);
        return false;
    }
    adder->input = *wave;
    adder->rms = (float)rms;
    *wave = (struct cvbs_wave){read_noisy, close_adder, adder, wave->rate_hz};
    return true;
}

bool cvbs_wave_add_relative_noise(struct cvbs_wave *wave, double snr_db, struct cvbs_random random,
                                  struct cvbs_error *error)
{
    if (!cvbs_wave_add_noise(wave, 0, 0.5, random, error))
        return false;
    ((struct adder *)wave->state)->share = pow(10, -snr_db / 20);
    return true;
}
