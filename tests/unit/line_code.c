/* Line codes there and back: any rate, a wrong clock, noise, other levels, gaps. */
#include "link/line_code.h"
#include "normal.h"
#include "streams.h"

static struct cvbs_error error;

struct channel {
    struct cvbs_line_format sent, told;
    double noise; /* in the mean over a chip, as a share of the level */
    float gain, offset_v;
    size_t lead_samples;
    size_t dropout_first, dropout_end; /* samples */
};

static struct cvbs_buffer carry(const struct cvbs_buffer *bits, const struct channel *channel,
                                struct cvbs_random *random, struct cvbs_line_report *report)
{
    struct pieces pieces;
    struct cvbs_buffer volts = {0}, out = {0};
    volts.size = channel->lead_samples * sizeof(float);
    volts.bytes = calloc(volts.capacity = volts.size + 1, 1);
    CHECK(
        cvbs_line_encode(&(struct cvbs_bit_source){.bytes = in_pieces(&pieces, bits->bytes, bits->size, 99)},
                         &channel->sent, into(&volts), &error));
    float *samples = (float *)volts.bytes;
    struct cvbs_floats floats = {samples, volts.size / sizeof(float)};
    const double chip_samples = channel->sent.bit_samples / cvbs_line_chips_per_bit(channel->sent.code);
    const double noise_v = channel->noise * CVBS_LINE_LEVEL_V * sqrt(chip_samples);
    for (size_t n = 0; n < floats.count; n++) {
        float volt = n >= channel->dropout_first && n < channel->dropout_end ? 0 : samples[n];
        volt += noise_v ? (float)(noise_v * random_normal(random)) : 0;
        samples[n] = volt * (channel->gain ? channel->gain : 1) + channel->offset_v;
    }
    static struct cvbs_bit_writer writer;
    writer.batch.sink = into(&out);
    const struct cvbs_wave wave = cvbs_memory_wave(&floats, 0);
    if (!cvbs_line_decode(&wave, &channel->told, &writer, report, &error))
        report->bits = 0;
    writer.batch.sink.state = NULL;
    free(volts.bytes);
    return out;
}

static size_t errors_of(const struct cvbs_buffer *bits, const struct channel *channel,
                        struct cvbs_random *random)
{
    struct cvbs_line_report report;
    struct cvbs_buffer out = carry(bits, channel, random, &report);
    size_t errors = report.bits == 8 * bits->size ? 0 : 8 * bits->size;
    for (size_t n = 0; report.bits == 8 * bits->size && n < bits->size; n++)
        errors += (size_t)cvbs_bits_count(out.bytes[n] ^ bits->bytes[n]);
    if (errors > bits->size)
        printf("code %d at %g samples a bit, told %g: read %d at %g, %zu of %zu bits\n", channel->sent.code,
               channel->sent.bit_samples, channel->told.bit_samples, report.format.code,
               report.format.bit_samples, (size_t)report.bits, 8 * bits->size);
    free(out.bytes);
    return errors;
}

static void is_exact(struct cvbs_random *random, enum cvbs_line_code code, double nominal, double ppm)
{
    struct cvbs_buffer bits = random_bytes(random, 20 + below(random, (size_t)(40000 / nominal)));
    struct channel channel = {.sent = {code, nominal * (1 + ppm * 1e-6), false},
                              .noise = 0.1 * (double)below(random, 2),
                              .gain = (float)pow(10, -2 * cvbs_random_uniform(random)),
                              .offset_v = (float)cvbs_random_uniform(random)};
    CHECK(errors_of(&bits, &channel, random) == 0);
    channel.told = (struct cvbs_line_format){below(random, 2) ? code : CVBS_LINE_UNKNOWN, nominal, false};
    CHECK(errors_of(&bits, &channel, random) == 0);
    free(bits.bytes);
}

/* Q(3.09) is 1e-3. Both halves of a Manchester bit count, which is worth the root of 2. */
static void errs_as_theory_says(struct cvbs_random *random, enum cvbs_line_code code)
{
    struct cvbs_buffer bits = random_bytes(random, 25000);
    struct channel channel = {.sent = {code, 16.008, false},
                              .noise = sqrt(cvbs_line_chips_per_bit(code)) / 3.09};
    const double rate = (double)errors_of(&bits, &channel, random) / 200000;
    printf("code %d: BER %.2g where theory has 1e-3\n", code, rate);
    CHECK(rate > 0.7e-3 && rate < 2.5e-3);
    free(bits.bytes);
}

static void reads_frames_of_one_byte(struct cvbs_random *random, uint8_t byte, double noise)
{
    struct cvbs_buffer bits = random_bytes(random, 132 * 300);
    for (size_t n = 0; n < bits.size; n++)
        bits.bytes[n] = n % 132 < 3 ? bits.bytes[n] : byte;
    struct channel channel = {.sent = {CVBS_LINE_NRZ, 4.002, false}, .noise = noise};
    CHECK(errors_of(&bits, &channel, random) == 0);
    channel.told.bit_samples = 4;
    CHECK(errors_of(&bits, &channel, random) == 0);
    free(bits.bytes);
}

static void needs_the_rate_of_a_plain_pattern(struct cvbs_random *random, uint8_t byte,
                                              enum cvbs_line_code code)
{
    struct cvbs_buffer bits = random_bytes(random, 500);
    memset(bits.bytes, byte, bits.size);
    struct channel channel = {.sent = {code, 8, false}};
    struct cvbs_line_report report;
    CHECK(carry(&bits, &channel, random, &report).size == 0 && strstr(error.text, "--bit-rate"));
    channel.told = channel.sent;
    CHECK(errors_of(&bits, &channel, random) == 0);
    free(bits.bytes);
}

static void comes_back_after_noise(struct cvbs_random *random, enum cvbs_line_code code, size_t lead_samples)
{
    struct cvbs_buffer bits = random_bytes(random, 30000);
    struct channel channel = {.sent = {code, 5.3, false},
                              .noise = 0.1,
                              .lead_samples = lead_samples,
                              .dropout_first = lead_samples + 200000,
                              .dropout_end = lead_samples + 1100000};
    struct cvbs_line_report report;
    struct cvbs_buffer out = carry(&bits, &channel, random, &report);
    CHECK(report.doubtful_bits > 150000 && report.doubtful_bits < 175000 + lead_samples / 5);
    for (size_t n = 1; n <= 30000; n++)
        CHECK(cvbs_bits_at(out.bytes, report.bits - n) == cvbs_bits_at(bits.bytes, 8 * bits.size - n));
    free(out.bytes);
    free(bits.bytes);
}

static void refuses_a_wrong_rate(struct cvbs_random *random)
{
    struct cvbs_buffer bits = random_bytes(random, 2000);
    struct channel channel = {.sent = {CVBS_LINE_NRZ, 7, false}, .told = {CVBS_LINE_UNKNOWN, 8, false}};
    struct cvbs_line_report report;
    CHECK(carry(&bits, &channel, random, &report).size == 0 && strstr(error.text, "near 8 samples"));
    channel.told.guessed = true;
    CHECK(errors_of(&bits, &channel, random) == 0);
    free(bits.bytes);
}

int main(void)
{
    struct cvbs_random random = {1};
    for (enum cvbs_line_code code = CVBS_LINE_NRZ; code <= CVBS_LINE_MANCHESTER; code++) {
        for (int ppm = -500; ppm <= 500; ppm += 500)
            is_exact(&random, code, 4, ppm);
        for (int n = 0; n < 20; n++)
            is_exact(&random, code, 4 * pow(1.25, n + cvbs_random_uniform(&random)), n % 2 ? 500 : -500);
        errs_as_theory_says(&random, code);
        needs_the_rate_of_a_plain_pattern(&random, 0x55, code);
        comes_back_after_noise(&random, code, 0);
        comes_back_after_noise(&random, code, 100000);
    }
    needs_the_rate_of_a_plain_pattern(&random, 0x00, CVBS_LINE_NRZ);
    needs_the_rate_of_a_plain_pattern(&random, 0xFF, CVBS_LINE_NRZ);
    reads_frames_of_one_byte(&random, 0x00, 0.1);
    for (int byte = 3; byte < 128; byte += 12)
        reads_frames_of_one_byte(&random, (uint8_t)byte, 0.03);
    refuses_a_wrong_rate(&random);
    return 0;
}
