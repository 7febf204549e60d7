#include "sync/quality.h"

#include "dsp/maths.h"

enum { FILTER_LIMIT = 1281 };

/* Part of a line in volts; returns the number of samples. */
static int read_volts(const struct cvbs_gauge *gauge, const struct cvbs_line *line, double from_us,
                      double to_us)
{
    double us = line->length_samples / 64;
    int count = CVBS_MAX((int)((to_us - from_us) * us), 1);
    cvbs_span_read(&gauge->span, (int64_t)ceil(line->start + from_us * us), count, 1 / line->codes_per_volt,
                   -line->blank_code / line->codes_per_volt, gauge->scratch);
    return count;
}

/* Passes 0 to 5 MHz; where the rate holds no more than that, it is one tap. */
struct noise_filter {
    float taps[FILTER_LIMIT + CVBS_MEASURE_BLOCK];
    int count, step;
};

static void design_noise_filter(const struct cvbs_lines *field, struct noise_filter *filter)
{
    double cycle = field->lines[field->count / 2].length_samples / cvbs_line_s(field->standard->scan) /
                   CVBS_NOISE_BAND_HZ;
    int reach = cycle > 2 ? (int)fmin(2 * cycle, (FILTER_LIMIT - 1) / 2.0) : 0;
    /* The soft edge of so short a filter loses power, which a higher cutoff gives back. */
    double cutoff = fmin(1.09 / cycle, 0.5);
    *filter = (struct noise_filter){.taps = {1}, .count = 2 * reach + 1, .step = (int)fmax(cycle / 2, 1)};
    for (int n = 0; reach > 0 && n <= reach; n++)
        filter->taps[reach + n] = filter->taps[reach - n] =
            (float)cvbs_lowpass_tap(n, cutoff, reach + 1, 2.5);
}

/* -1 where the stretch is too few samples. */
static float noise_power(const struct cvbs_gauge *gauge, const struct noise_filter *filter,
                         const struct cvbs_line *line, double from_us, double to_us)
{
    int count = read_volts(gauge, line, from_us, to_us);
    double sum = 0, power = 0;
    int values = 0;
    for (int at = 0; at + filter->count <= count; at += filter->step, values++) {
        double value = gauge->kernels->dot(gauge->scratch + at, filter->taps, filter->count);
        sum += value;
        power += value * value;
    }
    return values < 4 ? -1 : (float)fmax((power - sum * sum / values) / (values - 1), 0);
}

/* The mean over the quiet ones among some lines; the others carry teletext or test signals. */
static double quiet_power(const struct cvbs_lines *field, int from, int to, bool in_sync)
{
    enum { MOST_LINES = 12 };
    struct noise_filter filter;
    design_noise_filter(field, &filter);
    float powers[MOST_LINES];
    size_t count = 0;
    for (int n = from; n < CVBS_MIN(to, field->count) && count < MOST_LINES; n++)
        if (field->lines[n].present && field->lines[n].has_sync) {
            powers[count] =
                noise_power(field->gauge, &filter, &field->lines[n], in_sync ? 1.2 : 13, in_sync ? 3.5 : 25);
            count += powers[count] >= 0;
        }
    double limit = (in_sync ? 4 : 2) * cvbs_quantile(powers, count, 0.15), sum = 0, quiet = 0;
    for (size_t n = 0; n < count; n++)
        if (powers[n] <= limit) {
            sum += powers[n];
            quiet++;
        }
    return quiet > 0 ? sum / quiet : -1;
}

static double blanking_power(const struct cvbs_lines *field)
{
    const struct cvbs_scan *scan = field->standard->scan;
    return quiet_power(field, scan->first_broad_line + 2, scan->first_picture_line[0] - 3, false);
}

static double sync_power(const struct cvbs_lines *field)
{
    return quiet_power(field, field->standard->scan->first_picture_line[0] - 1, field->count, true);
}

double cvbs_measure_noise_v(const struct cvbs_lines *field)
{
    double power = blanking_power(field);
    if (power < 0)
        power = sync_power(field);
    return power < 0 ? -1 : sqrt(power);
}

static bool sync_at_limit(const struct cvbs_gauge *gauge, const struct cvbs_line *line)
{
    const struct cvbs_type_info *type = cvbs_type_info(gauge->span.type);
    float code = 0;
    cvbs_span_read(&gauge->span, (int64_t)(line->start + line->length_samples * 2.3 / 64), 1, 1, 0, &code);
    return code <= type->lowest || code >= type->highest;
}

static bool sync_is_clipped(const struct cvbs_lines *field)
{
    int lines = 0, at_limit = 0;
    for (const struct cvbs_line *line = field->lines; line < field->lines + field->count; line++)
        if (line->present && line->has_sync) {
            lines++;
            at_limit += sync_at_limit(field->gauge, line);
        }
    /* Or clipped before the converter: the noise, if there is enough to tell, is missing from the sync. */
    double beside = blanking_power(field), inside = sync_power(field);
    return 2 * at_limit > lines || (beside > 1e-6 && inside >= 0 && inside < beside / 10);
}

/* The level that the brightest hundredth of the picture exceeds. */
static double measure_peak_v(const struct cvbs_lines *field)
{
    enum { LINE_STEP = 8, PATCHES = 24 };
    float levels[CVBS_FIELD_LINES_LIMIT / LINE_STEP * PATCHES];
    size_t taken = 0;
    for (int n = 0; n < field->count; n += LINE_STEP)
        for (int patch = 0;
             field->lines[n].present && cvbs_is_picture_line(field->standard->scan, n) && patch < PATCHES;
             patch++) {
            int count = read_volts(field->gauge, &field->lines[n], 12 + 2 * patch, 14 + 2 * patch);
            float sum = 0;
            for (int at = 0; at < count; at++)
                sum += field->gauge->scratch[at];
            levels[taken++] = sum / (float)count;
        }
    return cvbs_quantile(levels, taken, 0.99);
}

/*
 * A large burst alone may be the source's fault, so unless it is absurd there must be a second sign:
 * clipping, a picture far beyond white, or that the sync was short before.
 */
static double sync_share(const struct cvbs_lines *field, double burst_ratio, bool was_short)
{
    const double least_share = 0.2, absurd_burst = 1.6, white_v = field->standard->white_v;
    if (burst_ratio > CVBS_LARGE_BURST && (was_short || burst_ratio > absurd_burst ||
                                           sync_is_clipped(field) || measure_peak_v(field) > 1.15 * white_v))
        return fmax(1 / burst_ratio, least_share);
    /* Without a burst to go by, or with one that a cable has shrunk too,
     * there is only the brightest white. */
    double peak_ratio = measure_peak_v(field) / white_v;
    bool too_bright = peak_ratio > 1.3 || (peak_ratio > 1.05 && burst_ratio < 0.9 && sync_is_clipped(field));
    return too_bright ? fmax(1 / peak_ratio, least_share) : 1;
}

void cvbs_judge_sync(const struct cvbs_lines *field, double burst_ratio, struct cvbs_sync_depth *sync)
{
    bool was_short = sync->share < 1;
    if (!sync->judged || burst_ratio > CVBS_LARGE_BURST || (was_short && burst_ratio > 0.9))
        *sync = (struct cvbs_sync_depth){true, sync_share(field, burst_ratio, was_short)};
}
