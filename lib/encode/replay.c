#include "encode/replay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROUND_BYTES_LIMIT = 48 << 20,
    LINE_CYCLE_LIMIT = 3, /* SECAM's phases; where this many lines repeat, all do */
};

/* Closer than this to a whole number of samples is the rounding of a double. */
#define WHOLE_SAMPLE 1e-8

static bool lines_repeat(const struct cvbs_standard *standard, cvbs_line_planner *planner, int64_t lines)
{
    for (int line = 0; line < LINE_CYCLE_LIMIT; line++) {
        struct cvbs_line_plan first = planner(standard, line), again = planner(standard, lines + line);
        if (first.phase != again.phase || first.v_sign != again.v_sign)
            return false;
    }
    return true;
}

struct cvbs_replay cvbs_replay_plan(const struct cvbs_standard *standard, bool progressive,
                                    double line_samples, size_t sample_bytes)
{
    int pair_lines = progressive ? standard->scan->lines / 2 * 2 : standard->scan->lines;
    for (int fields = 2; fields <= CVBS_REPLAY_FIELDS_LIMIT; fields += 2) {
        int lines = fields / 2 * pair_lines;
        double samples = lines * line_samples;
        size_t bytes = ((size_t)samples + 2) * sample_bytes;
        if (bytes <= ROUND_BYTES_LIMIT && fabs(samples - rint(samples)) < WHOLE_SAMPLE &&
            lines_repeat(standard, progressive ? cvbs_plan_progressive : cvbs_plan_interlaced, lines))
            return (struct cvbs_replay){
                .round_fields = fields, .round_bytes = bytes, .sample_bytes = sample_bytes};
    }
    return (struct cvbs_replay){0};
}

void cvbs_replay_free(struct cvbs_replay *replay)
{
    free(replay->samples);
    *replay = (struct cvbs_replay){0};
}

/* Without the memory, every field is simply drawn. */
const struct cvbs_replay_field *cvbs_replay_next(struct cvbs_replay *replay)
{
    if (!replay->samples && replay->round_fields)
        replay->samples = malloc(replay->round_bytes);
    if (!replay->samples || !replay->round_fields) {
        replay->round_fields = 0;
        return NULL;
    }
    int64_t number = replay->fields++;
    struct cvbs_replay_field *field = &replay->recorded[number % replay->round_fields];
    if (number >= replay->round_fields)
        return field;
    *field = (struct cvbs_replay_field){
        .offset_bytes = number ? field[-1].offset_bytes + field[-1].count * replay->sample_bytes : 0};
    return NULL;
}

void cvbs_replay_add(struct cvbs_replay *replay, const void *samples, size_t count, size_t clipped)
{
    if (replay->fields == 0)
        return;
    struct cvbs_replay_field *field = &replay->recorded[replay->fields - 1];
    memcpy(replay->samples + field->offset_bytes + field->count * replay->sample_bytes, samples,
           count * replay->sample_bytes);
    field->count += count;
    field->clipped += clipped;
}

void cvbs_replay_forget(struct cvbs_replay *replay)
{
    replay->fields = 0;
}
