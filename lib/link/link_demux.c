#include "link/link_demux.h"

#include <stdlib.h>

#include "dsp/maths.h"
#include "dsp/memory.h"
#include "link/conceal.h"
#include "link/mulaw.h"
#include "link/scrambler.h"

enum {
    PICTURE_PIXELS = CVBS_LINK_SIDE * CVBS_LINK_SIDE,
    REPEAT_FRAMES = 16, /* a frame so little behind is a repeat, not the end of a gap of nearly a cycle */
    /* A wrong spare bit weighs against so many right ones, and a run that scores this much is damage. */
    WRONG_SCORE = 4,
    DAMAGE_SCORE = 4 * WRONG_SCORE,
    DAMAGE_MARGIN_PIXELS = 8, /* half of all spoilt pixels show nothing */
};

struct cvbs_link_demux {
    struct cvbs_picture_sink picture_sink;
    struct cvbs_sink sound_sink;
    struct cvbs_link_losses losses;

    bool started, scrambled;
    int due;               /* the index of the next frame */
    uint64_t due_position; /* and where it would start in the input */
    /* An unscrambled frame out of turn waits here: only the next one can tell a gap from a damaged header. */
    struct cvbs_frame held;
    uint8_t held_bytes[CVBS_LINK_FRAME_BYTES];

    int64_t pictures;
    bool holes;
    uint8_t pixels[2][PICTURE_PIXELS]; /* by turns the present picture and the one before */
    bool pixel_arrived[PICTURE_PIXELS], sound_arrived[CVBS_LINK_PICTURE_FRAMES];
    int16_t sound[CVBS_LINK_PICTURE_FRAMES], last_sound;
    struct cvbs_scrambler scrambler;
};

struct cvbs_link_demux *cvbs_link_demux_open(struct cvbs_picture_sink pictures, struct cvbs_sink sound,
                                             struct cvbs_error *error)
{
    struct cvbs_link_demux *demux = cvbs_allocate(1, sizeof *demux, error);
    if (demux) {
        demux->picture_sink = pictures;
        demux->sound_sink = sound;
        cvbs_scrambler_start(&demux->scrambler);
    }
    return demux;
}

void cvbs_link_demux_close(struct cvbs_link_demux *demux)
{
    free(demux);
}

static bool deliver(struct cvbs_link_demux *demux, struct cvbs_error *error)
{
    struct cvbs_picture picture = {
        .width = CVBS_LINK_SIDE,
        .height = CVBS_LINK_SIDE,
        .pixels = CVBS_GREY,
        .depth = 8,
        .data = demux->pixels[demux->pictures % 2],
        .rate_hz = {125, 8}, /* 8000 / 512 */
        .pixel_aspect = {4, 3},
        .time_s = (double)demux->pictures * CVBS_LINK_PICTURE_S,
    };
    if (demux->holes) {
        const uint8_t *before = demux->pictures ? demux->pixels[(demux->pictures - 1) % 2] : NULL;
        cvbs_conceal_picture(picture.data, demux->pixel_arrived, before);
        cvbs_conceal_sound(demux->sound, demux->sound_arrived, CVBS_LINK_PICTURE_FRAMES, demux->last_sound);
    }
    demux->pictures++;
    demux->holes = false;
    demux->last_sound = demux->sound[CVBS_LINK_PICTURE_FRAMES - 1];
    const struct cvbs_sink *sound = &demux->sound_sink;
    return (!sound->write || sound->write(sound->state, demux->sound, sizeof demux->sound, error)) &&
           demux->picture_sink.write(demux->picture_sink.state, &picture, error);
}

/* Ends the frame that is due, of which the pixels from `first` up to `end` are missing. */
static bool advance(struct cvbs_link_demux *demux, int first, int end, struct cvbs_error *error)
{
    const int place = demux->due % CVBS_LINK_PICTURE_FRAMES;
    bool *arrived = demux->pixel_arrived + place * CVBS_LINK_FRAME_PIXELS;
    memset(arrived, true, CVBS_LINK_FRAME_PIXELS);
    memset(arrived + first, false, (size_t)(end - first));
    demux->sound_arrived[place] = first > 0 || end == 0;
    demux->holes |= end > first;
    demux->due = (demux->due + 1) % CVBS_LINK_CYCLE_FRAMES;
    return place < CVBS_LINK_PICTURE_FRAMES - 1 || deliver(demux, error);
}

static bool skip(struct cvbs_link_demux *demux, uint64_t count, struct cvbs_error *error)
{
    demux->losses.lost_frames += count;
    while (count--)
        if (!advance(demux, 0, CVBS_LINK_FRAME_PIXELS, error))
            return false;
    return true;
}

static bool end_picture(struct cvbs_link_demux *demux, struct cvbs_error *error)
{
    return skip(demux, (uint64_t)cvbs_link_frames_between(demux->due, 0) % CVBS_LINK_PICTURE_FRAMES, error);
}

/* The runs of pixels whose spare bits are more like noise than like stray errors, as one; empty if none. */
static void find_damage(const uint8_t *pixels, int *first, int *end)
{
    *first = *end = 0;
    for (int n = 0, score = 0, start = 0; n < CVBS_LINK_FRAME_PIXELS; n++) {
        start = score ? start : n;
        score = pixels[n] >> 7 ? score + WRONG_SCORE : CVBS_MAX(score - 1, 0);
        if (score >= DAMAGE_SCORE && pixels[n] >> 7) {
            *first = *end ? *first : CVBS_MAX(start - DAMAGE_MARGIN_PIXELS, 0);
            *end = CVBS_MIN(n + 1 + DAMAGE_MARGIN_PIXELS, CVBS_LINK_FRAME_PIXELS);
        }
    }
}

static bool take_body(struct cvbs_link_demux *demux, const uint8_t *body, struct cvbs_error *error)
{
    const int place = demux->due % CVBS_LINK_PICTURE_FRAMES, wrong = cvbs_link_spare_errors(body);
    uint8_t *pixels = demux->pixels[demux->pictures % 2] + place * CVBS_LINK_FRAME_PIXELS;
    int first = 0, end = 0;
    demux->sound[place] = cvbs_mulaw_decode(body[0]);
    for (int n = 0; n < CVBS_LINK_FRAME_PIXELS; n++)
        pixels[n] = (uint8_t)(body[1 + n] << 1 | (body[1 + n] >> 6 & 1));
    if (wrong)
        find_damage(body + 1, &first, &end);
    demux->losses.damaged_frames += end > 0;
    demux->losses.spare_bits += end ? 0 : CVBS_LINK_FRAME_PIXELS;
    demux->losses.spare_errors += end ? 0 : (uint64_t)wrong;
    return advance(demux, first, end, error);
}

static void read_body(const struct cvbs_link_demux *demux, const struct cvbs_frame *frame,
                      struct cvbs_link_header header, uint8_t *body)
{
    const uint8_t *sequence = cvbs_scrambler_at(&demux->scrambler, cvbs_link_scrambler_offset(header.index));
    if (header.scrambled)
        cvbs_scramble(frame->bytes + CVBS_LINK_BODY_AT, sequence, CVBS_LINK_BODY_BYTES, body);
    else
        memcpy(body, frame->bytes + CVBS_LINK_BODY_AT, CVBS_LINK_BODY_BYTES);
}

static bool fits(const struct cvbs_link_demux *demux, const struct cvbs_frame *frame,
                 struct cvbs_link_header header)
{
    uint8_t body[CVBS_LINK_BODY_BYTES];
    read_body(demux, frame, header, body);
    return cvbs_link_body_fits(body);
}

/* The index gives a gap's length but for whole cycles; the bits that went by meanwhile give those. */
static int64_t gap_before(const struct cvbs_link_demux *demux, const struct cvbs_frame *frame, int index)
{
    int64_t gap = cvbs_link_frames_between(demux->due - REPEAT_FRAMES, index) - REPEAT_FRAMES;
    int64_t passed = (int64_t)(frame->position - demux->due_position) / (8 * CVBS_LINK_FRAME_BYTES);
    int64_t cycles = (passed - gap + CVBS_LINK_CYCLE_FRAMES / 2) / CVBS_LINK_CYCLE_FRAMES;
    return gap + CVBS_MAX(cycles, 0) * CVBS_LINK_CYCLE_FRAMES;
}

static bool take(struct cvbs_link_demux *demux, const struct cvbs_frame *frame,
                 struct cvbs_link_header header, struct cvbs_error *error)
{
    if (header.opening && !end_picture(demux, error))
        return false;
    int64_t gap = gap_before(demux, frame, header.index);
    if (!demux->started || header.opening) {
        gap = header.index % CVBS_LINK_PICTURE_FRAMES;
        demux->due = header.index - (int)gap;
        demux->started = true;
    }
    if (gap < 0) {
        demux->losses.stray_frames++;
        return true;
    }
    demux->scrambled = header.scrambled;
    demux->due_position = frame->position + 8 * CVBS_LINK_FRAME_BYTES;
    uint8_t body[CVBS_LINK_BODY_BYTES];
    read_body(demux, frame, header, body);
    return skip(demux, (uint64_t)gap, error) && take_body(demux, body, error);
}

/* `next` is the header of the frame after the held one, or NULL where that has none. */
static bool settle_held(struct cvbs_link_demux *demux, const struct cvbs_link_header *next,
                        struct cvbs_error *error)
{
    const struct cvbs_frame frame = demux->held;
    demux->held.bytes = NULL;
    if (!frame.bytes)
        return true;
    struct cvbs_link_header own;
    const bool has_own = cvbs_link_header_read(frame.bytes, &own) && !own.scrambled;
    const int room =
        next && demux->started ? cvbs_link_frames_between(demux->due, next->index) : CVBS_LINK_CYCLE_FRAMES;
    const struct cvbs_link_header due = {.index = demux->due};
    const int wrong =
        cvbs_bits_count(cvbs_link_header_bits(due) ^ (unsigned)(frame.bytes[1] << 8 | frame.bytes[2]));
    if (room == 1 || (demux->started && !next && wrong == 1))
        return take(demux, &frame, due, error);
    if (has_own && cvbs_link_frames_between(demux->due, own.index) < room)
        return take(demux, &frame, own, error);
    return true;
}

bool cvbs_link_demux_push(struct cvbs_link_demux *demux, const struct cvbs_frame *frame,
                          struct cvbs_error *error)
{
    struct cvbs_link_header own;
    const bool has_own = cvbs_link_header_read(frame->bytes, &own);
    if (!settle_held(demux, has_own && !own.scrambled ? &own : NULL, error))
        return false;
    const struct cvbs_link_header due = {.index = demux->due, .scrambled = demux->scrambled};
    if (demux->started && has_own && own.index == due.index && own.scrambled == due.scrambled)
        return take(demux, frame, due, error);
    if (due.scrambled && fits(demux, frame, due))
        return take(demux, frame, due, error);
    if (has_own && own.scrambled && fits(demux, frame, own))
        return take(demux, frame, own, error);
    if (cvbs_link_body_fits(frame->bytes + CVBS_LINK_BODY_AT)) {
        memcpy(demux->held_bytes, frame->bytes, CVBS_LINK_FRAME_BYTES);
        demux->held = (struct cvbs_frame){demux->held_bytes, frame->bits, frame->position};
    }
    return true;
}

bool cvbs_link_demux_finish(struct cvbs_link_demux *demux, struct cvbs_error *error)
{
    return settle_held(demux, NULL, error) && end_picture(demux, error);
}

struct cvbs_link_losses cvbs_link_demux_losses(const struct cvbs_link_demux *demux)
{
    return demux->losses;
}
