/* Holds the signal's opening while it is probed, then feeds it all through the loop in blocks of one size. */
#include "link/line_code.h"

#include <stdlib.h>

#include "dsp/maths.h"
#include "dsp/memory.h"
#include "link/line_pll.h"

enum {
    PROBE_SAMPLES = 1 << 16,
    LONGEST_PROBE_SAMPLES = 1 << 20,
    ENOUGH_EDGES = 512,
    LONGEST_CHIP_SAMPLES = CVBS_LINE_MOST_BIT_SAMPLES * 9 / 8,
    MARGIN_SAMPLES = 2 * LONGEST_CHIP_SAMPLES, /* before the first sample and after the last */
    SUMS = (CVBS_PLL_STEP_CHIPS + 4) * LONGEST_CHIP_SAMPLES + CVBS_WAVE_BLOCK + 2 * MARGIN_SAMPLES,
    /* Manchester pairs change once the other pairing has had so many more edges in the middle. */
    PAIRING_LEAD = 8,
};

struct decoder {
    const struct cvbs_wave *wave;
    struct cvbs_bit_writer *bits;
    struct cvbs_line_report *report;
    struct cvbs_error *error;
    struct cvbs_line_pll pll;
    size_t first, end; /* of the samples held */
    bool ended;
    size_t summed;
    float last_chip;
    bool second_half; /* comes next */
    int other_lead;
    float samples[LONGEST_PROBE_SAMPLES];
    double sums[SUMS + 1];
};

/* Reads until so many samples are held or the wave ends. */
static bool hold(struct decoder *decoder, size_t count)
{
    if (decoder->first == decoder->end)
        decoder->first = decoder->end = 0;
    if (decoder->ended || decoder->end - decoder->first >= count)
        return true;
    size_t missing = decoder->first + count - decoder->end;
    ptrdiff_t got = cvbs_wave_fill(decoder->wave, decoder->samples + decoder->end, missing, decoder->error);
    decoder->ended = got < (ptrdiff_t)missing;
    decoder->end += (size_t)CVBS_MAX(got, 0);
    return got >= 0;
}

static bool fail_without_clock(const struct cvbs_line_format *format, struct cvbs_error *error)
{
    if (format->bit_samples && !format->guessed)
        return cvbs_fail(error, "no clock near %.6g samples a bit; check -r, --bit-rate, --code and -t",
                         format->bit_samples);
    return cvbs_fail(error,
                     "no clock can be told from the signal; give -r, --bit-rate and --code, or check -t");
}

/* Looks at ever more of the opening; failing that, at one stretch after another. */
static bool find_clock(struct decoder *decoder, struct cvbs_line_probe *probe,
                       const struct cvbs_line_format *format, struct cvbs_line_clock *clock)
{
    for (size_t count = PROBE_SAMPLES; count <= LONGEST_PROBE_SAMPLES && !decoder->ended; count *= 4) {
        if (!hold(decoder, count))
            return false;
        if (cvbs_line_probe(probe, decoder->samples, decoder->end, format, clock) &&
            (clock->edges >= ENOUGH_EDGES || decoder->ended || count == LONGEST_PROBE_SAMPLES))
            return true;
    }
    for (;;) {
        size_t passed = CVBS_MIN(decoder->end - decoder->first, (size_t)PROBE_SAMPLES);
        decoder->first += passed;
        decoder->report->skipped_samples += passed;
        if (!hold(decoder, PROBE_SAMPLES))
            return false;
        size_t count = CVBS_MIN(decoder->end - decoder->first, (size_t)PROBE_SAMPLES);
        if (count == 0)
            return fail_without_clock(format, decoder->error);
        if (cvbs_line_probe(probe, decoder->samples + decoder->first, count, format, clock))
            return true;
    }
}

/* A margin reads as the centre, and so adds nothing to a chip. */
static void add_margin(struct decoder *decoder)
{
    for (int n = 0; n < MARGIN_SAMPLES; n++, decoder->summed++)
        decoder->sums[decoder->summed + 1] = decoder->sums[decoder->summed] + decoder->pll.centre;
}

static void add_samples(struct decoder *decoder)
{
    const size_t dropped = (size_t)(decoder->pll.start - decoder->pll.chip_samples);
    const size_t count = CVBS_MIN(decoder->end - decoder->first, (size_t)CVBS_WAVE_BLOCK);
    const double base = decoder->sums[dropped];
    decoder->summed -= dropped;
    decoder->pll.start -= (double)dropped;
    for (size_t n = 0; n <= decoder->summed; n++)
        decoder->sums[n] = decoder->sums[n + dropped] - base;
    double *sums = decoder->sums + decoder->summed, sum = sums[0];
    for (size_t n = 0; n < count; n++)
        sums[n + 1] = sum += decoder->samples[decoder->first + n];
    decoder->summed += count;
    decoder->first += count;
}

static size_t pair_chips(struct decoder *decoder, const float *chips, int count, uint8_t *bits)
{
    size_t made = 0;
    for (int n = 0; n < count; n++) {
        int level = (chips[n] > 0) == (decoder->last_chip > 0);
        decoder->other_lead = CVBS_MAX(decoder->other_lead + (decoder->second_half ? level : -level), 0);
        bits[made] = chips[n] > decoder->last_chip;
        made += decoder->second_half;
        decoder->last_chip = chips[n];
        if (decoder->other_lead < PAIRING_LEAD)
            decoder->second_half = !decoder->second_half;
        else
            decoder->other_lead = 0;
    }
    return made;
}

static bool read_chips(struct decoder *decoder, int count)
{
    float chips[CVBS_PLL_STEP_CHIPS];
    uint8_t bits[CVBS_PLL_STEP_CHIPS];
    size_t made = (size_t)count;
    cvbs_line_pll_read(&decoder->pll, decoder->sums, count, chips);
    if (decoder->report->format.code == CVBS_LINE_MANCHESTER)
        made = pair_chips(decoder, chips, count, bits);
    else
        for (int n = 0; n < count; n++)
            bits[n] = chips[n] > 0;
    decoder->report->bits += made;
    return cvbs_bit_writer_bits(decoder->bits, bits, made, decoder->error);
}

static bool follow_clock(struct decoder *decoder)
{
    struct cvbs_line_pll *pll = &decoder->pll;
    add_margin(decoder);
    pll->start += MARGIN_SAMPLES;
    while (decoder->first < decoder->end) {
        add_samples(decoder);
        while (pll->start + (CVBS_PLL_STEP_CHIPS + 1) * pll->chip_samples < (double)decoder->summed)
            if (!read_chips(decoder, CVBS_PLL_STEP_CHIPS))
                return false;
        if (decoder->first == decoder->end &&
            !(cvbs_batch_flush(&decoder->bits->batch, decoder->error) && hold(decoder, CVBS_WAVE_BLOCK)))
            return false;
    }
    const double end = (double)decoder->summed;
    add_margin(decoder);
    while (pll->start + pll->chip_samples / 2 < end)
        if (!read_chips(decoder, 1))
            return false;
    return cvbs_bit_writer_finish(decoder->bits, decoder->error);
}

bool cvbs_line_decode(const struct cvbs_wave *wave, const struct cvbs_line_format *format,
                      struct cvbs_bit_writer *bits, struct cvbs_line_report *report, struct cvbs_error *error)
{
    *report = (struct cvbs_line_report){0};
    if (format->bit_samples && !cvbs_line_check(format, error))
        return false;
    struct decoder *decoder = cvbs_allocate(1, sizeof *decoder, error);
    if (!decoder)
        return false;
    decoder->wave = wave;
    decoder->bits = bits;
    decoder->report = report;
    decoder->error = error;
    struct cvbs_line_probe *probe = cvbs_line_probe_open(error);
    struct cvbs_line_clock clock = {0};
    bool done = probe && find_clock(decoder, probe, format, &clock);
    cvbs_line_probe_close(probe);
    if (done) {
        const int chips_per_bit = cvbs_line_chips_per_bit(clock.code);
        report->format.code = clock.code;
        cvbs_line_pll_start(&decoder->pll, &clock);
        done = follow_clock(decoder);
        report->format.bit_samples = decoder->pll.chip_samples * chips_per_bit;
        report->doubtful_bits = decoder->pll.doubtful_chips / (uint64_t)chips_per_bit;
    }
    free(decoder);
    return done;
}
