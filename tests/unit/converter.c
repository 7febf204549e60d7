/* The converter's thresholds, measured on a slow ramp as on a test bench, and its clock and dither. */
#include "analog/code_stats.h"
#include "tones.h"

enum { STEPS = 256, COUNT = (CVBS_CODES + 8) * STEPS };
static float volts[COUNT];
static uint8_t codes[COUNT];
static struct cvbs_code_stats stats;

static struct cvbs_code_summary convert(struct cvbs_converter converter, const struct cvbs_standard *clamped)
{
    struct cvbs_error error;
    struct cvbs_floats memory = {volts, COUNT};
    struct cvbs_wave wave = cvbs_memory_wave(&memory, 10e6);
    converter.rate_hz = 0;
    struct cvbs_adc *adc = cvbs_adc_open(&wave, &converter, clamped, &error);
    CHECK(adc);
    stats = (struct cvbs_code_stats){0};
    struct cvbs_source plain = cvbs_adc_codes(adc), source = cvbs_code_stats_watch(&stats, &plain);
    CHECK(cvbs_source_fill(&source, codes, COUNT, &error) == COUNT);
    cvbs_adc_close(adc);
    struct cvbs_code_summary summary;
    CHECK(cvbs_code_stats_summarise(&stats, true, &summary, &error));
    return summary;
}

static void check_linearity(struct cvbs_converter converter, double inl_lsb, double dnl_lsb)
{
    converter.vref = (struct cvbs_vref){0, 1 << converter.bits};
    for (int n = 0; n < COUNT; n++)
        volts[n] = (float)((n + 0.5) / STEPS - 4);
    convert(converter, NULL);
    double threshold = -4, worst_place = 0, worst_width = 0;
    for (int code = 0; code + 1 < 1 << converter.bits; code++) {
        double width = (double)stats.histogram[code] / STEPS;
        threshold += width;
        worst_place = fmax(worst_place, fabs(threshold - (code + 0.5)));
        worst_width = fmax(worst_width, code > 0 ? fabs(width - 1) : 0);
    }
    CHECK_NEAR(worst_place, inl_lsb, inl_lsb > 0 ? 0.012 : 0);
    CHECK_NEAR(worst_width, dnl_lsb, dnl_lsb > 0 ? 0.012 : 0);
}

static void check_sines(void)
{
    make_tone(volts, COUNT, 0.1234567, 1, 0);
    for (int bits = 6; bits <= 8; bits++) {
        struct cvbs_code_summary summary = convert((struct cvbs_converter){.bits = bits}, NULL);
        CHECK_NEAR(summary.sinad_db, 6.02 * bits + 1.76, 0.3);
        CHECK_NEAR(summary.cycles_per_sample, 0.1234567, 1e-7);
        CHECK(summary.used == 1 << bits);
    }
    /* Jitter alone allows -20 log(2 pi f t); triangular dither triples the noise. */
    make_tone(volts, COUNT, 0.1234567, 0.9, 0);
    CHECK_NEAR(convert((struct cvbs_converter){.bits = 8, .jitter_s = 5e-9}, NULL).sinad_db,
               -decibels(CVBS_TAU * 1.234567e6 * 5e-9), 0.2);
    CHECK_NEAR(convert((struct cvbs_converter){.bits = 8, .dither_lsb = 1}, NULL).sinad_db,
               49.92 + decibels(0.9 / sqrt(3)), 0.2);
}

static void check_dither_mean(void)
{
    make_tone(volts, COUNT, 0, 0, 100.3);
    struct cvbs_converter converter = {.bits = 8, .vref = {0, 256}, .dither_lsb = 1};
    CHECK(isnan(convert(converter, NULL).sinad_db));
    double sum = 0;
    for (int n = 0; n < COUNT; n++)
        sum += codes[n];
    CHECK_NEAR(sum / COUNT, 100.3, 0.01);
}

int main(void)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        struct cvbs_converter tda8708 = cvbs_converter_presets[0];
        tda8708.seed = seed;
        check_linearity(tda8708, 1, 0.5);
    }
    check_linearity(cvbs_converter_presets[1], 0, 0);
    check_linearity(cvbs_converter_presets[2], 0, 0);
    check_linearity((struct cvbs_converter){.bits = 6, .inl_lsb = 2, .dnl_lsb = 0.8}, 2, 0.8);
    check_sines();
    check_dither_mean();
    return 0;
}
