/* The resampler against tones whose values are known at any instant, and the Fourier transform. */
#include <string.h>

#include "check.h"
#include "dsp/fft.h"
#include "dsp/resampler.h"

enum { COUNT = 120000, OUT_LIMIT = 4 * COUNT, EDGE = 200 };
static float in[COUNT], out[OUT_LIMIT], again[OUT_LIMIT];

static ptrdiff_t read_in_sevens(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    return cvbs_wave_read(state, samples, CVBS_MIN(count, 7), error);
}

static size_t resample_tone(double in_hz, struct cvbs_resampling settings, double tone_hz, bool trickle,
                            float *result)
{
    for (int n = 0; n < COUNT; n++)
        in[n] = (float)sin(CVBS_TAU * tone_hz * n / in_hz);
    struct cvbs_error error;
    struct cvbs_floats memory = {in, COUNT};
    struct cvbs_wave whole = cvbs_memory_wave(&memory, in_hz), wave = whole;
    if (trickle)
        wave = (struct cvbs_wave){.read = read_in_sevens, .state = &whole, .rate_hz = in_hz};
    CHECK(cvbs_wave_resample(&wave, &settings, &error));
    ptrdiff_t count = cvbs_wave_fill(&wave, result, OUT_LIMIT, &error);
    cvbs_wave_close(&wave);
    CHECK(count == (ptrdiff_t)ceil(COUNT * settings.rate_hz / in_hz));
    return (size_t)count;
}

static void check_tone(size_t count, double cycles_per_sample, double amplitude, double late_samples)
{
    for (size_t n = EDGE; n + EDGE < count; n++)
        CHECK_NEAR(out[n], amplitude * sin(CVBS_TAU * cycles_per_sample * ((double)n + late_samples)),
                   3.2e-4);
}

static void check_ratio(double in_hz, double out_hz)
{
    struct cvbs_resampling settings = {.rate_hz = out_hz};
    double tone_hz = 0.45 * fmin(in_hz, out_hz);
    size_t count = resample_tone(in_hz, settings, tone_hz, false, out);
    check_tone(count, tone_hz / out_hz, 1, 0);
    resample_tone(in_hz, settings, tone_hz, true, again);
    CHECK(memcmp(out, again, count * sizeof *out) == 0);
    if (0.55 * out_hz < 0.45 * in_hz) {
        check_tone(resample_tone(in_hz, settings, 0.55 * out_hz, false, out), 0, 0, 0);
        settings.aliasing = true;
        check_tone(resample_tone(in_hz, settings, 0.55 * out_hz, false, out), 0.55, 1, 0);
    }
}

static void always_early(void *state, int64_t first, size_t count, float *samples)
{
    (void)state, (void)first;
    for (size_t n = 0; n < count; n++)
        samples[n] = -100;
}

static void check_fft(void)
{
    enum { SIZE = 256 };
    double complex values[SIZE];
    double power[SIZE] = {0};
    for (int n = 0; n < SIZE; n++)
        values[n] = cvbs_turn(5.0 * n / SIZE);
    cvbs_fft(values, SIZE);
    for (int n = 0; n < SIZE; n++)
        CHECK_NEAR(cabs(values[n] - (n == 5 ? SIZE : 0)), 0, 1e-9);
    cvbs_fft_inverse(values, SIZE);
    for (int n = 0; n < SIZE; n++) {
        CHECK_NEAR(cabs(values[n] - cvbs_turn(5.0 * n / SIZE)), 0, 1e-9);
        values[n] = cvbs_turn(20.3 * n / SIZE);
    }
    cvbs_spectrum_add(values, SIZE, power);
    CHECK_NEAR(cvbs_spectrum_refine(power, SIZE, 20), 20.3, 1e-3);
}

int main(void)
{
    check_ratio(40e6, 10e6);
    check_ratio(44100, 8000);
    check_ratio(8000, 24000);
    check_ratio(315e6 / 11, 17734475);
    check_ratio(1e6, 1000001);
    check_ratio(1e6, 8000);
    struct cvbs_resampling wobbling = {.rate_hz = 1, .wobble = {always_early, NULL, 30.25}};
    check_tone(resample_tone(1, wobbling, 0.1, true, out), 0.1, 1, -30.25);
    check_fft();
    return 0;
}
