#include "cli/feeds.h"

#include "io/picture_reader.h"

bool cvbs_cli_open_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, const char *const *paths,
                         int count)
{
    struct cvbs_input *inputs[CVBS_FEEDS_LIMIT];
    for (; feeds->count < count; feeds->count++) {
        struct cvbs_cli_file *file = cvbs_cli_open_input(cli, paths[feeds->count]);
        if (!file)
            return false;
        feeds->files[feeds->count] = file;
        inputs[feeds->count] = file->input;
        for (int n = 0; n < feeds->count; n++)
            if (cvbs_input_shares_pipe(inputs[n], file->input))
                cvbs_cli_usage(cli, "%s: is the same pipe as %s, which can be read only once; use tee",
                               file->name, feeds->files[n]->name);
    }
    cvbs_input_couple(inputs, count);
    return (feeds->output = cvbs_cli_open_output(cli, cli->output, CVBS_CONTENT_SAMPLES)) &&
           (feeds->workers = cvbs_workers_open(cli->jobs, &cli->error));
}

bool cvbs_cli_identify_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, int first)
{
    for (int n = first; n < feeds->count; n++) {
        struct cvbs_cli_file *file = feeds->files[n];
        if (!cvbs_input_holds_pictures(file->input) &&
            !(cvbs_cli_read_samples(cli, file, NULL) &&
              (feeds->receivers[n] = cvbs_cli_receive(cli, file, (struct cvbs_sink){0}))))
            return false;
    }
    cli->subject = NULL;
    return true;
}

static int read_picture(void *input, struct cvbs_picture *picture, struct cvbs_error *error)
{
    return cvbs_picture_read(input, picture, error);
}

struct cvbs_framesync *cvbs_cli_start_feed(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, int index,
                                           struct cvbs_framesync_settings settings)
{
    settings.receiver = feeds->receivers[index];
    settings.pictures = (struct cvbs_picture_source){read_picture, feeds->files[index]->input};
    settings.workers = feeds->workers;
    return feeds->feeds[index] = cvbs_framesync_open(&settings, &cli->error);
}

void cvbs_cli_close_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds)
{
    for (int n = 0; n < feeds->count; n++) {
        if (feeds->feeds[n]) {
            const struct cvbs_decoder_report *report = cvbs_framesync_report(feeds->feeds[n]);
            cvbs_cli_damage(cli, "lines concealed", (uint64_t)report->concealed_lines);
            cvbs_cli_damage(cli, "fields without signal", (uint64_t)report->pictures_without_signal);
            if (cvbs_framesync_has_failed(feeds->feeds[n]))
                cvbs_cli_blame(feeds->files[n]);
        }
        cvbs_framesync_close(feeds->feeds[n]);
        cvbs_receiver_close(feeds->receivers[n]);
    }
    cvbs_workers_close(feeds->workers);
}

struct cvbs_encoder_options cvbs_cli_encoding(const struct cvbs_cli *cli, const struct cvbs_cli_feeds *feeds,
                                              const struct cvbs_standard *standard)
{
    struct cvbs_encoder_options options = {
        .standard = cvbs_standard_named("pal"), .rate_hz = CVBS_ENCODER_USUAL_HZ, .workers = feeds->workers};
    for (int n = feeds->count - 1; n >= 0; n--)
        if (feeds->receivers[n]) {
            options.standard = cvbs_receiver_signal(feeds->receivers[n])->standard;
            options.rate_hz = cvbs_receiver_signal(feeds->receivers[n])->rate_hz;
        }
    if (standard)
        options.standard = standard;
    if (cvbs_rate_hz(cli->out_rate, options.standard) > 0)
        options.rate_hz = cvbs_rate_hz(cli->out_rate, options.standard);
    return options;
}

/* After an interrupt inputs end by themselves, but stills do not. */
static bool send_frames(struct cvbs_cli *cli, struct cvbs_wall *wall, struct cvbs_sender *sender)
{
    struct cvbs_picture *frame = NULL;
    for (int64_t frames = 1; cvbs_wall_next(wall, &frame, &cli->error); frames++) {
        if (frame && !sender->send(sender, frame, &cli->error))
            break;
        if (!frame || cvbs_cli_interrupted())
            return cvbs_encoder_finish(sender->encoder, &cli->error);
        cvbs_cli_progress(cli, frames, cvbs_encoder_time_s(sender->encoder));
    }
    return false;
}

bool cvbs_cli_send_wall(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, struct cvbs_wall_settings *wall,
                        struct cvbs_encoder_options encoding, cvbs_sender_opener *opener, const void *context)
{
    if (!cvbs_cli_write_encoded(cli, feeds->output, &encoding))
        return false;
    wall->scan = encoding.standard->scan;
    wall->progressive = encoding.progressive;
    wall->frame_limit = cli->frames;
    wall->workers = feeds->workers;
    struct cvbs_sender *sender =
        opener ? opener(&encoding, context, &cli->error) : cvbs_sender_open(&encoding, &cli->error);
    struct cvbs_wall *opened = sender ? cvbs_wall_open(wall, &cli->error) : NULL;
    bool done = opened && send_frames(cli, opened, sender);
    if (done)
        cvbs_cli_count(cli, CVBS_CLIPPED, sender->clipped + cvbs_encoder_clipped(sender->encoder));
    cvbs_wall_close(opened);
    cvbs_sender_close(sender);
    return done;
}
