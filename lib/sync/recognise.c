/*
 * Samples read at a wrong width or with the wrong sign often still show their syncs. So the first reading
 * that has any only says where they are, and the type is then settled around them.
 */
#include "sync/recognise.h"

#include "dsp/maths.h"
#include "sync/clock.h"
#include "sync/sniff.h"

enum { SYNC_LINES = 48, BLOCKS_A_LINE = 8, PICTURE_LINES = 100 };

static void add_excerpt(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte, int blocks,
                        struct cvbs_excerpt *excerpt)
{
    struct cvbs_span words =
        cvbs_intake_span(&tuner->intake, (struct cvbs_layout){CVBS_S32, 1, 0}, from_byte, to_byte);
    cvbs_excerpt_add(excerpt, words.bytes, 4 * (size_t)words.count, blocks);
}

/* Returns how many types are to be tried. */
static int types_between(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte,
                         enum cvbs_type *types)
{
    if ((types[0] = tuner->layout.type ? tuner->layout.type : tuner->intake.source.type))
        return 1;
    struct cvbs_excerpt excerpt = {0};
    add_excerpt(tuner, from_byte, to_byte, CVBS_SNIFF_BLOCKS, &excerpt);
    cvbs_sniff_types(&excerpt, tuner->intake.source.type_hint, types);
    return CVBS_SNIFF_TYPES;
}

enum cvbs_type cvbs_likeliest_type(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte)
{
    enum cvbs_type types[CVBS_SNIFF_TYPES];
    types_between(tuner, from_byte, to_byte, types);
    return types[0];
}

static enum cvbs_type type_at_syncs(struct cvbs_tuner *tuner, struct cvbs_clock clock)
{
    const int64_t stride = (int64_t)tuner->tracker->gauge.span.stride_bytes,
                  start = (int64_t)clock.position * stride;
    const int64_t guard = (int64_t)(0.5 * cvbs_microsecond(&clock) + 1) * stride;
    const struct cvbs_mark *marks = tuner->tracker->marks;
    struct cvbs_sync_excerpts excerpts = {0};
    cvbs_track_lines(&tuner->tracker->gauge, clock, tuner->tracker->marks, SYNC_LINES);
    for (const struct cvbs_mark *mark = marks; mark < marks + SYNC_LINES; mark++) {
        int64_t lead = (int64_t)mark->lead * stride, trail = (int64_t)mark->trail * stride;
        if (mark->kind != CVBS_PULSE_LINE)
            continue;
        add_excerpt(tuner, lead + 2 * guard, trail - guard, BLOCKS_A_LINE, &excerpts.tips);
        if (cvbs_microsecond(&clock) >= 9) /* else the porch is all ringing */
            add_excerpt(tuner, lead - 2 * guard, lead - guard + stride, BLOCKS_A_LINE, &excerpts.porches);
        add_excerpt(tuner, lead - guard, lead + guard + CVBS_SNIFF_BLOCK_BYTES, BLOCKS_A_LINE,
                    &excerpts.whole);
        add_excerpt(tuner, trail - guard - CVBS_SNIFF_BLOCK_BYTES, trail + guard, BLOCKS_A_LINE,
                    &excerpts.whole);
    }
    /* Where the syncs are too short to tell, the rate is too low for chroma as well. */
    if (excerpts.tips.count == 0)
        return cvbs_likeliest_type(tuner, start, start + (int64_t)(PICTURE_LINES * clock.period) * stride);
    return cvbs_sniff_at_syncs(&excerpts, tuner->intake.source.type_hint);
}

static enum cvbs_type type_by_sign(const struct cvbs_span *span, const struct cvbs_clock *clock)
{
    const enum cvbs_type other = cvbs_other_sign(span->type);
    const struct cvbs_type_info *range = cvbs_type_info(span->type);
    struct cvbs_span video = cvbs_span_part(span, (int64_t)clock->position, span->first + span->count);
    int verdict = other == span->type ? 1 : cvbs_sniff_sign(&video);
    if (verdict != 0)
        return verdict > 0 ? span->type : other;
    /* A dark start says nothing, but there must be room for the white that is to come. */
    const double peak_depths = 4;
    double tip = clock->polarity * clock->tip, peak = tip + clock->polarity * peak_depths * clock->depth;
    double middle = (range->lowest + range->highest) / 2;
    return (tip < middle) == (peak < middle) && (peak < range->lowest || peak > range->highest) ? other
                                                                                                : span->type;
}

struct search {
    struct cvbs_tuner *tuner;
    struct cvbs_layout *layout;
    int64_t from_byte, to_byte;
    struct cvbs_probe *probe;
};

static bool probe_as(const struct search *search, enum cvbs_type type, struct cvbs_error *error)
{
    if (type == search->layout->type)
        return true;
    search->layout->type = type;
    struct cvbs_tracker *tracker = search->tuner->tracker;
    tracker->gauge.span =
        cvbs_intake_span(&search->tuner->intake, *search->layout, search->from_byte, search->to_byte);
    return cvbs_probe_lines(tracker, search->probe, error);
}

/* A few long "lines" may be the fields of a signal that this reading blurs. */
static bool is_sure(const struct cvbs_tuner *tuner, const struct cvbs_probe *probe)
{
    return probe->shapely && (double)tuner->tracker->gauge.span.count > SYNC_LINES * probe->clocks[0].period;
}

bool cvbs_recognise_lines(struct cvbs_tuner *tuner, struct cvbs_layout *layout, int64_t from_byte,
                          int64_t to_byte, struct cvbs_probe *probe, struct cvbs_error *error)
{
    const struct search search = {tuner, layout, from_byte, to_byte, probe};
    enum cvbs_type types[CVBS_SNIFF_TYPES];
    int count = types_between(tuner, from_byte, to_byte, types);
    layout->type = CVBS_TYPE_UNKNOWN;
    enum cvbs_type best = CVBS_TYPE_UNKNOWN;
    for (int n = 0; n < count && (n == 0 || (probe->repeats && !is_sure(tuner, probe))); n++) {
        if (!probe_as(&search, types[n], error))
            return false;
        if (probe->count > 0 && (!best || is_sure(tuner, probe)))
            best = types[n];
    }
    if (best && !probe_as(&search, best, error))
        return false;
    if (count == 1 || probe->count == 0)
        return true;
    return probe_as(&search, type_at_syncs(tuner, probe->clocks[0]), error) &&
           (probe->count == 0 ||
            probe_as(&search, type_by_sign(&tuner->tracker->gauge.span, probe->clocks), error));
}
