#include "dsp/memory.h"
#include "link/line_code.h"

#include <math.h>
#include <stdlib.h>

enum { SPLAT_SAMPLES = 8 }; /* a level is stored so many times at once, past its end */

struct encoder {
    struct cvbs_sink sink;
    double chip_samples;
    int64_t chips, written;
    size_t count;       /* of whole samples held */
    float share, level; /* of the sample after them that the last chip covers, and its level */
    float samples[CVBS_WAVE_BLOCK + 2 * CVBS_LINE_MOST_BIT_SAMPLES];
};

bool cvbs_line_check(const struct cvbs_line_format *format, struct cvbs_error *error)
{
    int fewest = CVBS_LINE_FEWEST_CHIP_SAMPLES * cvbs_line_chips_per_bit(format->code);
    if (format->bit_samples >= fewest * (1 - CVBS_LINE_RATE_TOLERANCE) &&
        format->bit_samples <= CVBS_LINE_MOST_BIT_SAMPLES)
        return true;
    return cvbs_fail(error, "%.4g samples a bit are not from %d to %d; change the sample rate or --bit-rate",
                     format->bit_samples, fewest, CVBS_LINE_MOST_BIT_SAMPLES);
}

static bool flush(void *state, struct cvbs_error *error)
{
    struct encoder *encoder = state;
    size_t size = encoder->count * sizeof(float);
    encoder->written += (int64_t)encoder->count;
    encoder->count = 0;
    return size == 0 || encoder->sink.write(encoder->sink.state, encoder->samples, size, error);
}

static inline void put_chip(struct encoder *encoder, int high)
{
    const float level = (float)(2 * high - 1) * CVBS_LINE_LEVEL_V;
    const double end = (double)++encoder->chips * encoder->chip_samples;
    const size_t count = (size_t)((int64_t)end - encoder->written);
    float *out = encoder->samples;
    for (size_t n = encoder->count; n < count; n += SPLAT_SAMPLES)
        for (int lane = 0; lane < SPLAT_SAMPLES; lane++)
            out[n + lane] = level;
    out[encoder->count] = level + encoder->share * (encoder->level - level);
    encoder->count = count;
    encoder->share = (float)(end - (double)(int64_t)end);
    encoder->level = level;
}

static bool encode(struct encoder *encoder, struct cvbs_bit_window *window, bool manchester,
                   struct cvbs_error *error)
{
    for (; cvbs_bit_window_need(window, window->keep + 1); window->keep++) {
        int bit = cvbs_bits_at(window->bytes, window->keep - window->first);
        if (manchester)
            put_chip(encoder, !bit);
        put_chip(encoder, bit);
        if (encoder->count >= CVBS_WAVE_BLOCK && !flush(encoder, error))
            return false;
    }
    if (encoder->share >= 0.5F)
        encoder->samples[encoder->count++] = encoder->level;
    return !window->failed && flush(encoder, error);
}

bool cvbs_line_encode(const struct cvbs_bit_source *bits, const struct cvbs_line_format *format,
                      struct cvbs_sink volts, struct cvbs_error *error)
{
    struct encoder *encoder =
        cvbs_line_check(format, error) ? cvbs_allocate(1, sizeof *encoder, error) : NULL;
    if (!encoder)
        return false;
    encoder->sink = volts;
    encoder->chip_samples = format->bit_samples / cvbs_line_chips_per_bit(format->code);
    struct cvbs_bit_source source = *bits;
    source.flush = flush;
    source.flush_state = encoder;
    struct cvbs_bit_window window;
    bool done = cvbs_bit_window_open(&window, &source, 1, error) &&
                encode(encoder, &window, format->code == CVBS_LINE_MANCHESTER, error);
    cvbs_bit_window_close(&window);
    free(encoder);
    return done;
}
