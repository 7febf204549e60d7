/* linecode: bits to a line waveform, and back. */
#include "cli/waves.h"
#include "dsp/maths.h"
#include "link/line_code.h"
#include "link/link_frame.h"

enum { USUAL_BIT_SAMPLES = 8 };

static const char *const code_names[] = {[CVBS_LINE_NRZ] = "nrz", [CVBS_LINE_MANCHESTER] = "manchester"};
struct run {
    struct cvbs_line_format format;
    struct cvbs_bit_writer bits;
    double bit_hz;
    bool decode;
};

static void read_command_line(struct cvbs_cli *cli, struct run *run, int argc, char **argv)
{
    const struct cvbs_option options[] = {
        {"decode", 'd', NULL, "recover the clock and the bits from a waveform", .flag = &run->decode},
        {"code", 0, "NAME", "the line code (default nrz; with -d, as found)", .choice = &run->format.code,
         .choices = CVBS_CHOICES_IN(code_names)},
        {"bit-rate", 0, "RATE", "bits a second (default 8.448M; with -d, as found)", .number = &run->bit_hz,
         .min = 1, .max = 50e9},
        {"unpacked", 0, NULL, "the bits are one a byte", .flag = &run->bits.unpacked},
        {.common = CVBS_OPTION_OUT_RATE, .help = "the waveform's sample rate (default: 8 samples a bit)"},
        {.common = CVBS_OPTION_OUT_TYPE},
        {.common = CVBS_OPTION_RATE},
        {.common = CVBS_OPTION_TYPE},
        {.common = CVBS_OPTION_CHANNEL},
        {.common = CVBS_OPTION_OUTPUT},
        {0},
    };
    const struct cvbs_tool tool = {
        .name = "linecode",
        .operands = "[FILE]",
        .summary =
            "Turn bits into an NRZ or Manchester waveform of 1 V peak to peak. With -d, find the clock, code "
            "and levels of such a waveform, follow them with a PLL, and write the bits.",
        .options = options,
        .examples = "linecode -R 40M message.bin | linecode -d >copy.bin\n"
                    "linecode --code manchester --bit-rate 9600 -R 96k message.bin -o line.wav\n"
                    "linecode -d --bit-rate 9600 line.wav >copy.bin\n",
        .max_files = 1,
    };
    cvbs_cli_start(cli, &tool, argc, argv);
    cvbs_cli_exclude(cli, "out-rate out-type", "decode");
    cvbs_cli_require(cli, "rate type channel", "decode");
}

static void set_rate(struct cvbs_cli *cli, struct run *run, double rate_hz)
{
    run->format.bit_samples = rate_hz / run->bit_hz;
    if (!cvbs_line_check(&run->format, &cli->error))
        cvbs_cli_usage(cli, "%s", cli->error.text);
}

static bool run_encoder(struct cvbs_cli *cli, struct run *run)
{
    double rate_hz = cvbs_rate_hz(cli->out_rate, NULL);
    rate_hz = rate_hz ? rate_hz : USUAL_BIT_SAMPLES * run->bit_hz;
    set_rate(cli, run, rate_hz);
    struct cvbs_cli_file *input = cvbs_cli_open_input(cli, cli->files[0]);
    struct cvbs_cli_file *output =
        input ? cvbs_cli_open_output(cli, cli->output, CVBS_CONTENT_SAMPLES) : NULL;
    return output && cvbs_input_require_data(input->input, &cli->error) &&
           cvbs_cli_write_samples(cli, output, CVBS_F32, CVBS_S16, rate_hz) &&
           cvbs_line_encode(&(struct cvbs_bit_source){.bytes = input->source, .unpacked = run->bits.unpacked},
                            &run->format, output->sink, &cli->error);
}

static bool recover_bits(struct cvbs_cli *cli, struct run *run, const struct cvbs_wave *wave)
{
    struct cvbs_cli_file *output = cvbs_cli_open_output(cli, cli->output, CVBS_CONTENT_ANY);
    if (!output)
        return false;
    const double rate_hz = wave->rate_hz;
    run->format.guessed = !cvbs_cli_given(cli, "bit-rate");
    const struct cvbs_line_format usual = {run->format.code, rate_hz / run->bit_hz, true};
    if (rate_hz && (!run->format.guessed || cvbs_line_check(&usual, &cli->error)))
        set_rate(cli, run, rate_hz);
    run->bits.batch.sink = output->sink;
    struct cvbs_line_report report;
    if (!cvbs_line_decode(wave, &run->format, &run->bits, &report, &cli->error))
        return false;
    cvbs_cli_verbose(cli, "%s at %.5f samples a bit", code_names[report.format.code],
                     report.format.bit_samples);
    cvbs_cli_damage(cli, "samples passed over before a clock was found", report.skipped_samples);
    cvbs_cli_damage(cli, "bits read without a clear signal", report.doubtful_bits);
    return true;
}

static bool run_decoder(struct cvbs_cli *cli, struct run *run)
{
    cli->channel = CVBS_MAX(cli->channel, 1);
    struct cvbs_feed feed = {0};
    struct cvbs_wave wave = {0};
    bool done = cvbs_cli_open_feed(cli, &feed, CVBS_TYPE_UNKNOWN, false) &&
                cvbs_wave_from_feed(&wave, &feed, &feed.nominal, &cli->error) &&
                recover_bits(cli, run, &wave);
    cvbs_wave_close(&wave);
    cvbs_feed_close(&feed);
    return done;
}

int main(int argc, char **argv)
{
    struct cvbs_cli cli;
    struct run run = {.bit_hz = CVBS_LINK_BIT_HZ};
    read_command_line(&cli, &run, argc, argv);
    return cvbs_cli_finish(&cli, run.decode ? run_decoder(&cli, &run) : run_encoder(&cli, &run));
}
