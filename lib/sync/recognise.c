/*
 * Samples read at a wrong width or with the wrong sign often still show their syncs. So the first reading
 * that has any only says where they are, and the type is then settled around them.
 */
#include "sync/recognise.h"

#include "dsp/maths.h"
#include "sync/clock.h"
#include "sync/image.h"
#include "sync/palette.h"
#include "sync/sniff.h"

enum { SURE_LINES = 48, BLOCKS_AN_EDGE = 3 };

static struct cvbs_span words_between(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte)
{
    return cvbs_intake_span(&tuner->intake, (struct cvbs_layout){CVBS_S32, 1, 0}, from_byte, to_byte);
}

static void add_excerpt(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte, int blocks,
                        struct cvbs_excerpt *excerpt)
{
    struct cvbs_span words = words_between(tuner, from_byte, to_byte);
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
    return cvbs_sniff_types(&excerpt, tuner->intake.source.type_hint, types);
}

enum cvbs_type cvbs_likeliest_type(const struct cvbs_tuner *tuner, int64_t from_byte, int64_t to_byte)
{
    enum cvbs_type types[CVBS_SNIFF_TYPES];
    types_between(tuner, from_byte, to_byte, types);
    return types[0];
}

/* Sync tips and porches show the width, and the edges between them the byte order. */
static void visit_syncs(struct cvbs_tuner *tuner, struct cvbs_clock clock, struct cvbs_places *places,
                        struct cvbs_excerpt *edges)
{
    const int64_t stride = (int64_t)tuner->tracker->gauge.span.stride_bytes;
    const double us = cvbs_microsecond(&clock);
    const int64_t reach = (int64_t)(0.5 * us + 1) * stride;
    const struct cvbs_mark *marks = tuner->tracker->marks;
    const int count = CVBS_PLACES_LIMIT / 2;
    *places = (struct cvbs_places){.reach_bytes = (int64_t)(1.6 * us * (double)stride)};
    cvbs_track_lines(&tuner->tracker->gauge, clock, tuner->tracker->marks, count);
    for (int n = 0; n < count; n++) {
        int64_t lead = (int64_t)marks[n].lead * stride, trail = (int64_t)marks[n].trail * stride;
        if (marks[n].kind != CVBS_PULSE_LINE)
            continue;
        places->bytes[places->count++] = (lead + trail) / 2;
        places->bytes[places->count++] = trail + (int64_t)(2.4 * us) * stride;
        add_excerpt(tuner, lead - reach, lead + reach + CVBS_SNIFF_BLOCK_BYTES, BLOCKS_AN_EDGE, edges);
        add_excerpt(tuner, trail - reach - CVBS_SNIFF_BLOCK_BYTES, trail + reach, BLOCKS_AN_EDGE, edges);
    }
}

/*
 * A wider type than the true one reads every other sample about as cleanly, so the narrowest clean one is it.
 * Sets *wrong where the present reading is certainly wrong.
 */
static enum cvbs_type type_of_video(struct cvbs_tuner *tuner, struct cvbs_clock clock, int64_t to_byte,
                                    bool *wrong)
{
    const enum cvbs_type own = tuner->tracker->gauge.span.type;
    const int64_t start = (int64_t)clock.position * (int64_t)tuner->tracker->gauge.span.stride_bytes;
    if (clock.period < CVBS_SLOW_PERIOD) /* no flat tips, but no chroma to mislead either */
        return cvbs_likeliest_type(tuner, start, to_byte);
    struct cvbs_excerpt excerpt = {0};
    struct cvbs_places places;
    visit_syncs(tuner, clock, &places, &excerpt);
    add_excerpt(tuner, start, to_byte, CVBS_SNIFF_BLOCKS, &excerpt);
    enum cvbs_type types[CVBS_SNIFF_TYPES];
    int count = cvbs_sniff_types(&excerpt, tuner->intake.source.type_hint, types);
    double noises[CVBS_SNIFF_TYPES], least = INFINITY;
    for (int n = 0; n < count; n++) {
        struct cvbs_span span =
            cvbs_intake_span(&tuner->intake, (struct cvbs_layout){types[n], 1, 0}, start, to_byte);
        noises[n] = cvbs_reading_noise(&span, &places);
        least = fmin(least, noises[n]);
        *wrong |= types[n] == own && noises[n] == INFINITY;
    }
    for (int width = 1; width <= 4; width *= 2)
        for (int n = 0; n < count; n++)
            if (cvbs_type_info(types[n])->bytes == width && noises[n] <= 2.5 * least + 0.02 &&
                least < INFINITY)
                return types[n];
    return types[0];
}

/* A dark start says nothing of the sign, but there must be room for the white that is to come. */
static bool white_would_wrap(enum cvbs_type type, const struct cvbs_clock *clock)
{
    const struct cvbs_type_info *range = cvbs_type_info(type);
    const double peak_depths = 4, middle = (range->lowest + range->highest) / 2;
    double tip = clock->polarity * clock->tip, peak = tip + clock->polarity * peak_depths * clock->depth;
    return (tip < middle) == (peak < middle) && (peak < range->lowest || peak > range->highest);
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
    return probe->shapely && (double)tuner->tracker->gauge.span.count > SURE_LINES * probe->clocks[0].period;
}

/* What the first reading with syncs showed. */
struct sighting {
    enum cvbs_type type;
    int64_t start_byte;
    double line_bytes;
    bool shapely;
};

static struct sighting sighting_of(const struct search *search)
{
    const struct cvbs_clock *clock = search->probe->clocks;
    const int64_t stride = cvbs_layout_stride(*search->layout);
    return (struct sighting){search->layout->type, (int64_t)clock->position * stride,
                             clock->period * (double)stride, search->probe->shapely};
}

/* The present reading's syncs are neither worse nor further apart. */
static bool is_as_good(const struct search *search, const struct sighting *first)
{
    return search->probe->count > 0 && search->probe->shapely >= first->shapely &&
           sighting_of(search).line_bytes <= 1.1 * first->line_bytes;
}

static int sign_of(const struct search *search, enum cvbs_type type, int64_t start_byte)
{
    struct cvbs_span video = cvbs_intake_span(&search->tuner->intake, (struct cvbs_layout){type, 1, 0},
                                              start_byte, search->to_byte);
    return cvbs_other_sign(type) == type ? 1 : cvbs_sniff_sign(&video);
}

/* Goes over to the likeliest type that makes video of a signal of few levels, if it is one. */
static bool settle_by_palette(const struct search *search, const struct sighting *first, bool *fits,
                              struct cvbs_error *error)
{
    const struct cvbs_span words = words_between(search->tuner, first->start_byte, search->to_byte);
    struct cvbs_palette palette;
    if (!cvbs_palette_find(words.bytes, 4 * (size_t)words.count, &palette))
        return true;
    enum cvbs_type types[CVBS_SNIFF_TYPES];
    int count = types_between(search->tuner, first->start_byte, search->to_byte, types);
    for (int pass = 0; pass < 2; pass++) /* either byte order can fit, so the usual one goes first */
        for (int n = 0; n < count && !*fits; n++) {
            if (cvbs_type_info(types[n])->bytes != palette.bytes || cvbs_is_big_endian(types[n]) != pass)
                continue;
            if (!probe_as(search, types[n], error))
                return false;
            *fits = is_as_good(search, first) && cvbs_palette_fits(&palette, types[n], search->probe->clocks);
        }
    return *fits || probe_as(search, first->type, error);
}

static bool settle_by_smoothness(const struct search *search, const struct sighting *first,
                                 struct cvbs_error *error)
{
    bool wrong = false;
    enum cvbs_type type = type_of_video(search->tuner, search->probe->clocks[0], search->to_byte, &wrong);
    if (!probe_as(search, sign_of(search, type, first->start_byte) < 0 ? cvbs_other_sign(type) : type, error))
        return false;
    if (is_as_good(search, first))
        return true;
    search->probe->count = 0;
    return wrong || probe_as(search, first->type, error);
}

/* Dark samples of 9 to 12 bits may move only their low byte,
 * and fill the range if that is taken for the high. */
static bool settle_byte_order(const struct search *search, const struct sighting *first,
                              struct cvbs_error *error)
{
    const enum cvbs_type type = search->layout->type;
    if (cvbs_other_order(type) == type || search->probe->clocks[0].depth < 0.3F * UINT16_MAX)
        return true;
    if (!probe_as(search, cvbs_other_order(type), error))
        return false;
    return (is_as_good(search, first) && search->probe->clocks[0].depth < UINT8_MAX) ||
           probe_as(search, type, error);
}

static bool settle_type(const struct search *search, struct cvbs_error *error)
{
    const struct sighting first = sighting_of(search);
    bool fits = false;
    if (!settle_by_palette(search, &first, &fits, error) ||
        !(fits || settle_by_smoothness(search, &first, error)))
        return false;
    if (search->probe->count == 0)
        return true;
    if (!settle_byte_order(search, &first, error))
        return false;
    const enum cvbs_type type = search->layout->type;
    return !white_would_wrap(type, search->probe->clocks) || sign_of(search, type, first.start_byte) != 0 ||
           probe_as(search, cvbs_other_sign(type), error);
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
    return count == 1 || probe->count == 0 || settle_type(&search, error);
}
