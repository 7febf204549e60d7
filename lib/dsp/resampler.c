#include "dsp/resampler.h"

#include <stdlib.h>

#include "dsp/kernels/polyphase.h"
#include "dsp/maths.h"
#include "dsp/memory.h"
#include "dsp/slider.h"

enum {
    TAPS = 48,             /* at the lower rate: Kaiser's estimate for 76 dB over a tenth of that rate */
    FINEST_PHASE_BITS = 7, /* a straight line between 128 phases errs by less than -80 dB */
    RUN = 1024,            /* outputs between two exact positions */
    WOBBLE_LIMIT_SAMPLES = 1 << 22,
};
static const double KAISER_BETA = 7.4;
static const double ONE = 0x1p32; /* a sample, in places */

struct resampler {
    struct cvbs_slider window;
    struct cvbs_polyphase filter;
    const struct cvbs_polyphase_kernels *kernels;
    struct cvbs_wobble wobble;

    int64_t numerator, denominator; /* input samples an output */
    int64_t whole, remainder;       /* where the run starts in the input */
    int64_t first;                  /* the run's first output */
    int done;                       /* of the run */
    int64_t start, step;            /* the run's steady places, counted from `whole` */
    int64_t places[RUN];
};

bool cvbs_resampler_design(struct cvbs_polyphase *filter, double band, struct cvbs_error *error)
{
    int count = (int)ceil(TAPS / band / CVBS_TAP_GROUPS) * CVBS_TAP_GROUPS, reach = count / 2;
    filter->tap_count = count;
    filter->phase_bits = CVBS_MAX(0, FINEST_PHASE_BITS + (int)ceil(log2(band)));
    int phases = 1 << filter->phase_bits;
    filter->taps = cvbs_allocate((size_t)count * (size_t)(phases + 1), sizeof(float), error);
    if (!filter->taps)
        return false;
    for (int phase = 0; phase <= phases; phase++) {
        float *taps = filter->taps + (size_t)phase * (size_t)count;
        double centre = reach - 1 + (double)phase / phases, sum = 0;
        for (int k = 0; k < count; k++) {
            taps[k] = (float)cvbs_lowpass_tap(k - centre, band / 2, reach, KAISER_BETA);
            sum += taps[k];
        }
        for (int k = 0; k < count; k++)
            taps[k] = (float)(taps[k] / sum);
    }
    return true;
}

static void add_wobble(struct resampler *resampler)
{
    float lateness[RUN], limit = (float)resampler->wobble.limit_samples;
    resampler->wobble.lateness(resampler->wobble.state, resampler->first, RUN, lateness);
    for (int n = 0; n < RUN; n++)
        resampler->places[n] += (int64_t)(CVBS_CLAMP(lateness[n], -limit, limit) * ONE);
}

/* Places round up, so that one that should lie on the input's end never falls short of it. */
static void plan_run(struct resampler *resampler)
{
    resampler->start = (int64_t)ceil((double)resampler->remainder / (double)resampler->denominator * ONE);
    int64_t place = resampler->start, step = resampler->step;
    for (int n = 0; n < RUN; n++, place += step)
        resampler->places[n] = place;
    if (resampler->wobble.lateness)
        add_wobble(resampler);
}

static void next_run(struct resampler *resampler)
{
    resampler->remainder += RUN * resampler->numerator;
    resampler->whole += resampler->remainder / resampler->denominator;
    resampler->remainder %= resampler->denominator;
    resampler->first += RUN;
    resampler->done = 0;
    plan_run(resampler);
}

/* How many more outputs of this run the window has the input for. */
static size_t count_ready(const struct resampler *resampler)
{
    int64_t room = (resampler->window.end - resampler->whole) * (int64_t)ONE - resampler->start;
    int64_t ready = (room + resampler->step - 1) / resampler->step;
    return (size_t)(CVBS_CLAMP(ready, resampler->done, RUN) - resampler->done);
}

static ptrdiff_t read_resampled(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct resampler *resampler = state;
    struct cvbs_slider *window = &resampler->window;
    int64_t next = resampler->whole + ((resampler->start + resampler->done * resampler->step) >> 32);
    if (!cvbs_slider_move(window, next, error))
        return -1;
    size_t made = 0;
    while (made < count && count_ready(resampler) > 0) {
        size_t run = CVBS_MIN(count_ready(resampler), count - made);
        int64_t origin = resampler->whole - (resampler->filter.tap_count / 2 - 1), places[RUN];
        for (size_t n = 0; n < run; n++)
            places[n] =
                resampler->places[(size_t)resampler->done + n] + (origin - window->first) * (int64_t)ONE;
        resampler->kernels->interpolate(&resampler->filter, window->samples, places, run, samples + made);
        made += run;
        resampler->done += (int)run;
        if (resampler->done == RUN)
            next_run(resampler);
    }
    return (ptrdiff_t)made;
}

static void close_resampler(void *state)
{
    struct resampler *resampler = state;
    cvbs_slider_close(&resampler->window);
    free(resampler->filter.taps);
    free(resampler);
}

/* Whole rates stay exact, and RUN times the numerator fits. */
static void set_ratio(struct resampler *resampler, double in_hz, double out_hz)
{
    int shift = 50 - ilogb(fmax(in_hz, out_hz));
    resampler->numerator = llround(ldexp(in_hz, shift));
    resampler->denominator = llround(ldexp(out_hz, shift));
    resampler->step = (int64_t)ceil(in_hz / out_hz * ONE);
}

bool cvbs_wave_resample(struct cvbs_wave *wave, const struct cvbs_resampling *settings,
                        struct cvbs_error *error)
{
    if (settings->rate_hz == wave->rate_hz && !settings->wobble.lateness)
        return true;
    double ratio = settings->rate_hz / wave->rate_hz;
    if (!(ratio <= CVBS_RESAMPLE_RATIO_LIMIT && ratio * CVBS_RESAMPLE_RATIO_LIMIT >= 1))
        return cvbs_fail(error, "cannot resample from %.9g to %.9g Hz; the rates may differ %d times at most",
                         wave->rate_hz, settings->rate_hz, CVBS_RESAMPLE_RATIO_LIMIT);
    if (!(settings->wobble.limit_samples <= WOBBLE_LIMIT_SAMPLES))
        return cvbs_fail(error, "a timing error may be %d samples at most", WOBBLE_LIMIT_SAMPLES);
    struct resampler *resampler = cvbs_allocate(1, sizeof *resampler, error);
    if (!resampler)
        return false;
    if (!cvbs_resampler_design(&resampler->filter, settings->aliasing ? 1 : fmin(ratio, 1), error) ||
        !cvbs_slider_open(&resampler->window, wave,
                          resampler->filter.tap_count / 2 + (int64_t)settings->wobble.limit_samples + 2, 1,
                          error)) {
        free(resampler->filter.taps);
        free(resampler);
        return false;
    }
    resampler->kernels = cvbs_polyphase_kernels(cvbs_cpu_best());
    resampler->wobble = settings->wobble;
    set_ratio(resampler, wave->rate_hz, settings->rate_hz);
    plan_run(resampler);
    *wave = (struct cvbs_wave){read_resampled, close_resampler, resampler, settings->rate_hz};
    return true;
}
