#include "sync/feed.h"

#include "analog/sample_guess.h"
#include "dsp/maths.h"

/* Two samples a line. No video is slower, and a search would keep slow live input waiting. */
static const double LOWEST_VIDEO_HZ = 31e3;
/* Levels this near to the type's own are taken to be just those. */
static const double SAME_GAIN = 0.02, SAME_LEVEL_V = 0.005;
enum { CONFIRMING_FIELDS = 4, BROAD_TO_BLANK_LINES = 8 };

/* Of a part of a line, as a share of the way from blanking to sync. */
static double depth_between(const struct cvbs_field *field, int index, double from_lines, double to_lines)
{
    enum { PLACES = 64 };
    const struct cvbs_line *line = &field->lines[index];
    double sum = 0;
    for (int n = 0; n < PLACES; n++) {
        float code = 0;
        double lines = from_lines + (to_lines - from_lines) * n / PLACES;
        cvbs_span_read(&field->span, llrint(line->start + lines * line->length_samples), 1, 1, 0, &code);
        sum += code - line->blank_code;
    }
    return sum / PLACES / line->codes_per_volt / field->standard->sync_v;
}

/*
 * A tone or a line code can pass for line syncs, which is enough for a tool that was promised video. Here it
 * takes a broad pulse with a blank line after it or, in a capture too short to hold one, a colour burst.
 */
static bool confirm(struct cvbs_receiver *receiver, bool *video, struct cvbs_error *error)
{
    bool held_broad = false, subcarrier = false;
    for (int tried = 0; tried < CONFIRMING_FIELDS && !*video; tried++) {
        struct cvbs_field *field = NULL;
        if (!cvbs_receiver_next(receiver, &field, error))
            return false;
        if (!field) {
            *video = subcarrier && !held_broad;
            break;
        }
        int broad = field->standard->scan->first_broad_line - 1, blank = broad + BROAD_TO_BLANK_LINES;
        if (blank < field->line_count && field->lines[broad].present && field->lines[blank].present) {
            held_broad = true;
            *video =
                depth_between(field, broad, 0.1, 0.4) > 0.65 && depth_between(field, blank, 0.1, 0.4) < 0.35;
        }
        subcarrier |= field->subcarrier;
        cvbs_field_release(field);
    }
    return true;
}

static bool search(struct cvbs_feed *feed, struct cvbs_error *error)
{
    const struct cvbs_standard *promised = feed->settings.standard;
    struct cvbs_source trial =
        cvbs_replay_trial(&feed->replay, promised ? CVBS_FEED_LONG_SEARCH_BYTES : CVBS_FEED_SEARCH_BYTES);
    struct cvbs_receiver *receiver = cvbs_receiver_open(&trial, &feed->settings, error);
    if (!receiver)
        return !promised && !feed->replay.failed;
    feed->video = promised != NULL;
    feed->replay.limit = CVBS_FEED_LONG_SEARCH_BYTES; /* a field at a high rate is long */
    bool done = confirm(receiver, &feed->video, error);
    if (feed->video)
        feed->signal = *cvbs_receiver_signal(receiver);
    cvbs_receiver_close(receiver);
    return done;
}

static bool choose_type(struct cvbs_feed *feed, enum cvbs_type *type, struct cvbs_error *error)
{
    const struct cvbs_source *source = &feed->replay.input;
    *type = feed->video ? feed->signal.type : source->type ? source->type : source->type_hint;
    if (*type)
        return true;
    ptrdiff_t size = cvbs_replay_peek(&feed->replay, CVBS_GUESS_BYTES, error);
    if (size < 0)
        return false;
    *type = cvbs_guess_real_type(feed->replay.bytes, (size_t)size);
    const char *name = cvbs_type_info(*type)->name;
    return *type == CVBS_S16 ||
           cvbs_fail(error, "not video, and more like %s samples than the usual s16; give -t %s or -t s16",
                     name, name);
}

static void take_levels(struct cvbs_feed *feed)
{
    const struct cvbs_signal *signal = &feed->signal;
    const struct cvbs_scaling *nominal = &feed->nominal;
    double codes_per_volt = (signal->sync_code - signal->blank_code) / signal->standard->sync_v;
    if (fabs(codes_per_volt / nominal->codes_per_volt - 1) > SAME_GAIN)
        feed->measured.codes_per_volt = codes_per_volt;
    if (fabs((signal->blank_code - nominal->zero_code) / codes_per_volt) > SAME_LEVEL_V)
        feed->measured.zero_code = signal->blank_code;
}

bool cvbs_feed_open(struct cvbs_feed *feed, const struct cvbs_source *source,
                    const struct cvbs_receiver_settings *settings, bool look, struct cvbs_error *error)
{
    *feed = (struct cvbs_feed){.settings = *settings, .replay = cvbs_replay_of(source)};
    bool too_slow = settings->rate_hz > 0 && settings->rate_hz < LOWEST_VIDEO_HZ;
    enum cvbs_type type = CVBS_TYPE_UNKNOWN;
    if ((settings->standard || (look && !too_slow)) && !search(feed, error))
        return false;
    if (!choose_type(feed, &type, error))
        return false;
    if (!feed->video && source->channels > 1)
        return cvbs_fail(error, "it has %d channels; choose one with --channel", source->channels);
    feed->rate_hz = settings->rate_hz > 0 ? settings->rate_hz : source->rate_hint_hz;
    feed->nominal = cvbs_scaling_of(type);
    feed->nominal.channel = feed->signal.channel;
    feed->nominal.channels = source->channels;
    feed->measured = feed->nominal;
    if (feed->video) {
        feed->rate_hz = feed->signal.rate_hz;
        take_levels(feed);
    }
    return true;
}

void cvbs_feed_close(struct cvbs_feed *feed)
{
    cvbs_replay_close(&feed->replay);
}

bool cvbs_wave_from_feed(struct cvbs_wave *wave, struct cvbs_feed *feed, const struct cvbs_scaling *scaling,
                         struct cvbs_error *error)
{
    struct cvbs_source source = cvbs_replay_final(&feed->replay);
    if (!cvbs_wave_from_source(wave, &source, scaling, error))
        return false;
    wave->rate_hz = feed->rate_hz;
    return true;
}
