/* Volts to codes: the sampling clock with its jitter, then dither, then the thresholds. */
#include <stdlib.h>

#include "analog/converter.h"
#include "analog/linearity.h"
#include "analog/noise.h"
#include "dsp/kernels/convert.h"
#include "dsp/kernels/quantise.h"
#include "dsp/memory.h"
#include "dsp/resampler.h"

/* Uneven thresholds are looked up in a table with FINE entries a step,
 * and MARGIN steps to spare at each end. */
enum { FINE = 128, MARGIN = 128, CLIPPED = 0x100, JITTER_LIMIT_SIGMAS = 6 };

struct cvbs_adc {
    struct cvbs_wave volts;
    const struct cvbs_quantise_kernels *ideal;
    const struct cvbs_convert_kernels *convert;
    double scale, offset; /* code = floor(volts * scale + offset) */
    int top;
    bool uneven;
    uint64_t clipped;
    struct cvbs_noise jitter;
    float jitter_samples;
    float block[CVBS_WAVE_BLOCK];
    uint16_t table[UINT16_MAX + 1];
};

static void jitter(void *state, int64_t first, size_t count, float *samples)
{
    (void)first;
    struct cvbs_adc *adc = state;
    cvbs_noise_fill(&adc->jitter, adc->jitter_samples, samples, count);
}

static bool add_clock(struct cvbs_adc *adc, const struct cvbs_converter *converter, struct cvbs_error *error)
{
    struct cvbs_resampling clock = {
        .rate_hz = converter->rate_hz > 0 ? converter->rate_hz : adc->volts.rate_hz,
        .aliasing = converter->aliasing,
    };
    if (converter->jitter_s > 0) {
        adc->jitter_samples = (float)(converter->jitter_s * adc->volts.rate_hz);
        cvbs_noise_start(&adc->jitter, cvbs_random_for(converter->seed, "jitter"));
        clock.wobble = (struct cvbs_wobble){jitter, adc, JITTER_LIMIT_SIGMAS * adc->jitter_samples};
    }
    return cvbs_wave_resample(&adc->volts, &clock, error);
}

struct dither {
    struct cvbs_random random;
    float peak_v;
};

/* Triangular, which makes both the mean and the power of the error independent of the signal. */
static void add_dither(void *state, int64_t first, float *samples, size_t count)
{
    (void)first;
    struct dither dither = *(struct dither *)state;
    for (size_t n = 0; n < count; n++) {
        uint64_t bits = cvbs_random_bits(&dither.random);
        samples[n] += (float)((int64_t)(bits >> 32) - (int64_t)(uint32_t)bits) * 0x1p-32F * dither.peak_v;
    }
    *(struct dither *)state = dither;
}

/* As in a flash converter, the code is the number of comparators that have tripped. */
static void tabulate(struct cvbs_adc *adc, const struct cvbs_converter *converter)
{
    double errors_lsb[CVBS_CODES - 1];
    cvbs_threshold_errors(converter->inl_lsb, converter->dnl_lsb,
                          cvbs_random_for(converter->seed, "thresholds"), (1 << converter->bits) - 1,
                          errors_lsb);
    for (int code = 1; code <= adc->top; code++)
        adc->table[lrint((MARGIN + code + errors_lsb[code - 1]) * FINE)]++;
    for (int entry = 0, code = 0; entry <= UINT16_MAX; entry++) {
        code += adc->table[entry];
        bool outside = entry < MARGIN * FINE || entry > (MARGIN + adc->top + 1) * FINE;
        adc->table[entry] = (uint16_t)(code | (outside ? CLIPPED : 0));
    }
}

struct cvbs_adc *cvbs_adc_open(struct cvbs_wave *volts, const struct cvbs_converter *converter,
                               const struct cvbs_standard *clamped, struct cvbs_error *error)
{
    struct cvbs_adc *adc = cvbs_allocate(1, sizeof *adc, error);
    if (!adc) {
        cvbs_wave_close(volts);
        return NULL;
    }
    adc->volts = *volts;
    *volts = (struct cvbs_wave){0};
    adc->ideal = cvbs_quantise_kernels(cvbs_cpu_best());
    adc->convert = cvbs_convert_kernels(cvbs_cpu_best());
    struct cvbs_vref vref = cvbs_converter_vref(converter, clamped);
    adc->scale = (1 << converter->bits) / (vref.high_v - vref.low_v);
    adc->offset = 0.5 - vref.low_v * adc->scale;
    adc->top =
        (clamped && converter->peak_code ? converter->peak_code : CVBS_CODES - 1) >> (8 - converter->bits);
    adc->uneven = converter->inl_lsb > 0 || converter->dnl_lsb > 0;
    if (adc->uneven)
        tabulate(adc, converter);
    struct dither dither = {cvbs_random_for(converter->seed, "dither"),
                            (float)(converter->dither_lsb / adc->scale)};
    if (!add_clock(adc, converter, error) ||
        (dither.peak_v > 0 && !cvbs_wave_map(&adc->volts, add_dither, &dither, sizeof dither, error))) {
        cvbs_adc_close(adc);
        return NULL;
    }
    return adc;
}

void cvbs_adc_close(struct cvbs_adc *adc)
{
    if (adc)
        cvbs_wave_close(&adc->volts);
    free(adc);
}

static size_t look_up(const struct cvbs_adc *adc, size_t count, uint8_t *codes)
{
    uint16_t entries[CVBS_WAVE_BLOCK];
    adc->convert->from_float(CVBS_U16, adc->block, count, (float)(adc->scale * FINE),
                             (float)((adc->offset + MARGIN) * FINE - 0.5), entries);
    size_t clipped = 0;
    for (size_t n = 0; n < count; n++) {
        uint16_t entry = adc->table[entries[n]];
        codes[n] = (uint8_t)entry;
        clipped += entry / CLIPPED;
    }
    return clipped;
}

static ptrdiff_t read_codes(void *state, void *codes, size_t size, struct cvbs_error *error)
{
    struct cvbs_adc *adc = state;
    ptrdiff_t got = cvbs_wave_read(&adc->volts, adc->block, CVBS_MIN(size, CVBS_WAVE_BLOCK), error);
    if (got > 0 && adc->uneven)
        adc->clipped += look_up(adc, (size_t)got, codes);
    else if (got > 0)
        adc->clipped += adc->ideal->quantise(adc->block, (size_t)got, (float)adc->scale, (float)adc->offset,
                                             adc->top, codes);
    return got;
}

struct cvbs_source cvbs_adc_codes(struct cvbs_adc *adc)
{
    return (struct cvbs_source){
        .read = read_codes, .state = adc, .type = CVBS_U8, .rate_hint_hz = adc->volts.rate_hz};
}

uint64_t cvbs_adc_clipped(const struct cvbs_adc *adc)
{
    return adc->clipped;
}
