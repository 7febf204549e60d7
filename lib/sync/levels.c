#include "sync/levels.h"

#include "dsp/maths.h"
#include "dsp/smooth.h"

/* An error in the depth of sync is more than doubled in white, so gain moves slowly. */
#define GAIN_LINES 24.0

static double depth_of(const struct cvbs_mark *mark)
{
    return mark->porch - mark->tip;
}

static bool new_source(const struct cvbs_mark *mark)
{
    return mark->jumped && fabsf(mark->expected.depth / mark[-1].expected.depth - 1) > 0.2F;
}

/* Copy protection shrinks syncs and raises porches outside the picture, so those lines are a last resort. */
static void gather_depths(const struct cvbs_scan *scan, const struct cvbs_mark *marks, int count,
                          struct cvbs_series *depths)
{
    int inside = 0;
    for (int n = 0; n < count; n++)
        inside += marks[n].kind == CVBS_PULSE_LINE && cvbs_is_picture_line(scan, n);
    for (int n = 0; n < count; n++) {
        double expected = marks[n].expected.depth;
        depths->known[n] = marks[n].kind == CVBS_PULSE_LINE &&
                           fabs(depth_of(&marks[n]) / expected - 1) < 0.45 &&
                           (inside < GAIN_LINES || cvbs_is_picture_line(scan, n));
        depths->values[n] = depths->known[n] ? depth_of(&marks[n]) : expected;
    }
}

/* Smooths the depths, and then again without the lines whose porch or tip was hit. Returns the tolerance. */
static double smooth_depths(const struct cvbs_mark *marks, int from, int to, double noise,
                            struct cvbs_series *depths)
{
    const struct cvbs_smoothing how = {.noise = noise, .least_scale = GAIN_LINES, .hold_ends = true};
    cvbs_series_smooth(depths, from, to, how);
    double tolerance = 4 * noise + 0.04 * depths->values[(from + to) / 2];
    int known = 0, hit = 0;
    for (int n = from; n < to; n++) {
        known += depths->known[n];
        hit += depths->known[n] && fabs(depth_of(&marks[n]) - depths->values[n]) > tolerance;
    }
    if (4 * hit > known) /* no accident: the porch follows the picture, and the clamp must follow the porch */
        return INFINITY;
    for (int n = from; hit > 0 && n < to; n++) {
        depths->known[n] &= fabs(depth_of(&marks[n]) - depths->values[n]) <= tolerance;
        if (depths->known[n])
            depths->values[n] = depth_of(&marks[n]);
    }
    if (hit > 0)
        cvbs_series_smooth(depths, from, to, how);
    return tolerance;
}

/* A sync that is merely missing leaves the porch alone, and heavy noise shakes every porch. */
static bool is_hit(const struct cvbs_mark *mark, const struct cvbs_line *line, double blank, double depth,
                   double noise)
{
    double tolerance = 0.15 * depth + 8 * noise;
    return !line->has_sync &&
           (fabs(mark->porch - blank) > tolerance || fabs(mark->front - blank) > 2 * depth + tolerance);
}

void cvbs_level_lines(const struct cvbs_standard *standard, const struct cvbs_mark *marks, int count,
                      struct cvbs_line *lines)
{
    struct cvbs_series depths = {0}, blanks;
    gather_depths(standard->scan, marks, count, &depths);
    double noise = cvbs_series_noise(&depths, 0, count);
    for (int from = 0, to = 1; to <= count; to++) {
        if (to < count && !new_source(&marks[to]))
            continue;
        double tolerance = smooth_depths(marks, from, to, noise, &depths);
        for (int n = from; n < to; n++) {
            blanks.known[n] = lines[n].has_sync && marks[n].kind != CVBS_PULSE_BROAD &&
                              fabs(depth_of(&marks[n]) - depths.values[n]) <= tolerance;
            blanks.values[n] =
                blanks.known[n] ? marks[n].porch : marks[n].expected.tip + marks[n].expected.depth;
        }
        /* Porch and tip have about the same share in the depth's noise. */
        cvbs_series_smooth(&blanks, from, to,
                           (struct cvbs_smoothing){.noise = noise * M_SQRT1_2, .hold_ends = true});
        from = to;
    }
    double polarity = marks->expected.polarity;
    for (int n = 0; n < count; n++) {
        bool continues = n + 1 < count && !lines[n + 1].after_jump;
        lines[n].hit = is_hit(&marks[n], &lines[n], blanks.values[n], depths.values[n], noise);
        lines[n].blank_code = (float)(polarity * blanks.values[n]);
        lines[n].blank_drift = continues ? (float)(polarity * (blanks.values[n + 1] - blanks.values[n])) : 0;
        lines[n].codes_per_volt =
            (float)(polarity * fmax(depths.values[n], 0.25 * marks[n].expected.depth) / -standard->sync_v);
    }
}

void cvbs_take_stated_levels(const struct cvbs_source *source, const struct cvbs_standard *standard,
                             struct cvbs_line *lines, int count)
{
    for (int n = 0; n < count && source->white_code > source->blank_code; n++) {
        lines[n].codes_per_volt = (float)((source->white_code - source->blank_code) / standard->white_v);
        lines[n].blank_code = (float)source->blank_code;
        lines[n].blank_drift = 0;
    }
}
