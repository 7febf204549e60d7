#include "dsp/filter.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/fft.h"
#include "dsp/kernels/polyphase.h"
#include "dsp/memory.h"
#include "dsp/slider.h"

enum { RUN = 2048 };
static const double KAISER_BETA = 5; /* 54 dB */

static size_t transform_size(int taps)
{
    size_t size = 1024;
    while (size < 8 * (size_t)taps)
        size *= 2;
    return size;
}

/* The whole spectrum of a real filter, and room for its taps. */
static double complex *begin_design(struct cvbs_fir *fir, cvbs_response *response, const void *context,
                                    struct cvbs_error *error)
{
    size_t size = transform_size(fir->count);
    double complex *values = cvbs_allocate(size, sizeof *values, error);
    fir->taps = values ? cvbs_allocate((size_t)fir->count, sizeof(float), error) : NULL;
    if (!fir->taps) {
        free(values);
        return NULL;
    }
    for (size_t bin = 0; bin <= size / 2; bin++) {
        values[bin] = response(context, (double)bin / (double)size);
        values[(size - bin) % size] = conj(values[bin]);
    }
    return values;
}

bool cvbs_fir_design(struct cvbs_fir *fir, cvbs_response *response, const void *context, int reach,
                     struct cvbs_error *error)
{
    *fir = (struct cvbs_fir){.count = 2 * reach + 1, .first = -reach};
    size_t size = transform_size(fir->count);
    double complex *values = begin_design(fir, response, context, error);
    if (!values)
        return false;
    cvbs_fft_inverse(values, size);
    for (int k = 0; k < fir->count; k++)
        fir->taps[k] = (float)(creal(values[(size + (size_t)reach - (size_t)k) % size]) *
                               cvbs_kaiser((k - reach) / (reach + 1.0), KAISER_BETA));
    free(values);
    return true;
}

/* The logarithm of a minimum-phase response is itself causal. */
bool cvbs_fir_design_minimum_phase(struct cvbs_fir *fir, cvbs_response *response, const void *context,
                                   int count, struct cvbs_error *error)
{
    *fir = (struct cvbs_fir){.count = count, .first = 1 - count};
    size_t size = transform_size(count);
    double complex *values = begin_design(fir, response, context, error);
    if (!values)
        return false;
    for (size_t n = 0; n < size; n++)
        values[n] = log(cabs(values[n]));
    cvbs_fft_inverse(values, size);
    for (size_t n = 1; n < size / 2; n++) {
        values[n] *= 2;
        values[size - n] = 0;
    }
    cvbs_fft(values, size);
    for (size_t n = 0; n < size; n++)
        values[n] = cexp(values[n]);
    cvbs_fft_inverse(values, size);
    for (int k = 0; k < count; k++)
        fir->taps[k] = (float)creal(values[count - 1 - k]);
    free(values);
    return true;
}

struct filter {
    struct cvbs_slider window;
    const struct cvbs_polyphase_kernels *kernels;
    struct cvbs_fir firs[CVBS_FIRS_LIMIT];
    int fir_count, channels;
    int64_t position;
    float one_channel[];
};

static void apply(struct filter *filter, const struct cvbs_fir *fir, size_t count, float *out)
{
    const float *in =
        cvbs_slider_at(&filter->window, (filter->position + fir->first) * filter->channels + fir->channel);
    if (filter->channels > 1) {
        for (size_t n = 0; n + 1 < count + (size_t)fir->count; n++)
            filter->one_channel[n] = in[n * (size_t)filter->channels];
        in = filter->one_channel;
    }
    filter->kernels->convolve(fir->taps, fir->count, in, count, out);
}

static ptrdiff_t read_filtered(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct filter *filter = state;
    if (!cvbs_slider_move(&filter->window, (filter->position + 1) * filter->channels - 1, error))
        return -1;
    size_t ready = (size_t)(filter->window.end / filter->channels - filter->position);
    count = CVBS_MIN(count, ready);
    for (size_t done = 0; done < count; done += RUN) {
        size_t run = CVBS_MIN(RUN, count - done);
        float more[RUN];
        apply(filter, &filter->firs[0], run, samples + done);
        for (int index = 1; index < filter->fir_count; index++) {
            apply(filter, &filter->firs[index], run, more);
            for (size_t n = 0; n < run; n++)
                samples[done + n] += more[n];
        }
        filter->position += (int64_t)run;
    }
    return (ptrdiff_t)count;
}

static void free_taps(const struct cvbs_fir *firs, int count)
{
    for (int index = 0; index < count; index++)
        free(firs[index].taps);
}

static void close_filter(void *state)
{
    struct filter *filter = state;
    cvbs_slider_close(&filter->window);
    free_taps(filter->firs, filter->fir_count);
    free(filter);
}

bool cvbs_wave_filter(struct cvbs_wave *wave, int channels, const struct cvbs_fir *firs, int fir_count,
                      struct cvbs_error *error)
{
    int reach = 1, longest = 0;
    for (const struct cvbs_fir *fir = firs; fir < firs + fir_count; fir++) {
        reach = CVBS_MAX(reach, CVBS_MAX(-fir->first, fir->first + fir->count));
        longest = CVBS_MAX(longest, fir->count);
    }
    struct filter *filter = cvbs_allocate(1, sizeof *filter + (size_t)(RUN + longest) * sizeof(float), error);
    if (!filter || !cvbs_slider_open(&filter->window, wave, (int64_t)reach * channels, channels, error)) {
        free_taps(firs, fir_count);
        free(filter);
        return false;
    }
    memcpy(filter->firs, firs, (size_t)fir_count * sizeof *firs);
    filter->fir_count = fir_count;
    filter->channels = channels;
    filter->kernels = cvbs_polyphase_kernels(cvbs_cpu_best());
    *wave = (struct cvbs_wave){read_filtered, close_filter, filter, wave->rate_hz};
    return true;
}
