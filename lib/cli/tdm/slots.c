/* The slots format between files: inputs that may be idle, and outputs that may be pipes with one reader. */
#include <errno.h>

#include "cli/private.h"
#include "cli/tdm/formats.h"
#include "io/spool.h"
#include "link/slots_demux.h"
#include "link/slots_mux.h"

bool cvbs_parse_weights(const char *text, void *options, struct cvbs_error *error)
{
    struct cvbs_slots_mux_options *target = options;
    double weights[CVBS_SLOTS_CHANNELS_LIMIT];
    target->weight_count = cvbs_parse_numbers(text, strchr(text, ':') ? ':' : ',', NULL, 1,
                                              CVBS_SLOTS_WEIGHT_LIMIT, weights, CVBS_COUNT(weights), error);
    for (int n = 0; n < target->weight_count; n++) {
        target->weights[n] = (int)weights[n];
        if (target->weights[n] != weights[n])
            return cvbs_fail(error, "weights are whole numbers, as in 3,1,1");
    }
    return target->weight_count > 0;
}

static uint32_t inputs_ready(void *state, uint32_t wanted, double timeout_s)
{
    return cvbs_inputs_ready(state, wanted, timeout_s);
}

bool cvbs_cli_mux_slots(struct cvbs_cli *cli, const struct cvbs_slots_mux_options *options)
{
    if (options->weight_count && options->weight_count != cli->file_count)
        cvbs_cli_usage(cli, "--weights has %d numbers for %d inputs; give one for each",
                       options->weight_count, cli->file_count);
    struct cvbs_input *opened[CVBS_SLOTS_CHANNELS_LIMIT];
    struct cvbs_slots_inputs inputs = {
        .count = cli->file_count, .ready = inputs_ready, .state = opened, .wait_s = options->wait_s};
    for (int n = 0; n < inputs.count; n++) {
        struct cvbs_cli_file *file = cvbs_cli_open_input(cli, cli->files[n]);
        if (!file)
            return false;
        opened[n] = file->input;
        inputs.sources[n] = file->source;
        inputs.weights[n] = options->weights[n];
    }
    struct cvbs_cli_file *output = cvbs_cli_open_output(cli, cli->output, CVBS_CONTENT_BYTES);
    if (!output || !cvbs_slots_mux(&inputs, output->sink, &cli->error))
        return false;
    uint64_t read_bytes = 0;
    for (int n = 0; n < inputs.count; n++)
        read_bytes += cvbs_input_offset(opened[n]);
    return read_bytes || !cvbs_cli_interrupted() ||
           cvbs_fail(&cli->error, "interrupted before any input came");
}

struct run {
    struct cvbs_cli *cli;
    struct cvbs_tdm_input *input;
    struct cvbs_slots_demux *demux;
    struct cvbs_spool *spool;
    int output_count;
};

static bool flush_outputs(void *state, struct cvbs_error *error)
{
    struct run *run = state;
    if (cvbs_spool_abandoned(run->spool) == run->output_count) {
        errno = EPIPE;
        return cvbs_fail_system(error, "cannot write");
    }
    return cvbs_slots_demux_flush(run->demux, error) &&
           cvbs_spool_serve(run->spool, run->input->file->input, error);
}

static bool connect_output(struct run *run, int channel, const char *path)
{
    struct cvbs_cli *cli = run->cli;
    struct cvbs_slots_output output = {0};
    if (run->output_count > 1 && cvbs_spool_takes(path)) {
        output.end = cvbs_spool_end;
        if (!cvbs_spool_add(run->spool, path, run->input->file->input, &output.sink, &cli->error)) {
            cli->subject = path;
            return false;
        }
    } else {
        struct cvbs_cli_file *file = cvbs_cli_open_output(cli, path, CVBS_CONTENT_ANY);
        if (!file)
            return false;
        output.sink = file->sink;
    }
    return cvbs_slots_demux_connect(run->demux, channel, output, &cli->error);
}

static bool connect_outputs(struct run *run, const struct cvbs_demux_options *options)
{
    struct cvbs_cli *cli = run->cli;
    const int count = cvbs_slots_demux_start(run->demux, run->input->frame.bytes, &cli->error);
    if (count == 0)
        return false;
    cvbs_cli_verbose(cli, "channels: %d", count);
    if (options->channel > count)
        return cvbs_fail(&cli->error, "there is no channel %d; the stream has %d", options->channel, count);
    if (!options->channel && run->output_count != count)
        cvbs_cli_usage(cli, "the stream has %d channel%s; pick one with -c N, or give one -o FILE for each",
                       count, count == 1 ? "" : "s");
    for (int n = 0; n < run->output_count; n++)
        if (!connect_output(run, options->channel ? options->channel - 1 : n,
                            options->output_count ? options->outputs[n] : "-"))
            return false;
    return true;
}

static void report_losses(struct cvbs_cli *cli, struct cvbs_slots_losses losses)
{
    cvbs_cli_loss(cli, "frames lost", losses.lost_frames);
    cvbs_cli_loss(cli, "lost bytes filled with zeros", losses.filled_bytes);
    cvbs_cli_loss(cli, "lost bytes left out", losses.skipped_bytes);
    cvbs_cli_loss(cli, "frames out of order or after the stream's end, left out", losses.stray_frames);
    cvbs_cli_loss(cli, "stream cut short; closing frames missing", losses.cut && !cvbs_cli_interrupted());
}

static bool pass_frames(struct run *run)
{
    struct cvbs_error *error = &run->cli->error;
    struct cvbs_tdm_input *input = run->input;
    input->flush = flush_outputs;
    input->flush_state = run;
    int got = 1;
    for (int64_t frames = 0; got > 0; got = cvbs_aligner_next(input->aligner, &input->frame)) {
        if (!cvbs_slots_demux_push(run->demux, input->frame.bytes, error))
            return false;
        cvbs_cli_progress(run->cli, ++frames, 0);
    }
    if (got < 0 || !cvbs_slots_demux_flush(run->demux, error) || !cvbs_spool_finish(run->spool, error))
        return false;
    report_losses(run->cli, cvbs_slots_demux_losses(run->demux));
    return true;
}

bool cvbs_cli_demux_slots(struct cvbs_cli *cli, const struct cvbs_demux_options *options,
                          struct cvbs_tdm_input *input)
{
    struct run run = {.cli = cli,
                      .input = input,
                      .demux = cvbs_slots_demux_open(!options->no_fill, &cli->error),
                      .spool = cvbs_spool_open(cvbs_cli_stop_descriptor(), &cli->error),
                      .output_count = CVBS_MAX(options->output_count, 1)};
    bool done = run.demux && run.spool && connect_outputs(&run, options) && pass_frames(&run);
    input->flush = NULL;
    input->flush_state = NULL;
    cvbs_spool_close(run.spool);
    cvbs_slots_demux_close(run.demux);
    return done;
}
