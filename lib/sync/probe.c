#include "sync/probe.h"

#include <stdlib.h>

#include "dsp/maths.h"
#include "sync/clock.h"
#include "sync/period.h"

/* So many syncs in a row, or nearly, are video; a shorter capture must have them on nearly every line. */
enum { CONVINCING_LINES = 48 };
enum { LIKELY_PERIOD = 250 }; /* 4 MS/s and up */

struct cvbs_tracker *cvbs_tracker_open(struct cvbs_error *error)
{
    struct cvbs_tracker *tracker = cvbs_allocate(1, sizeof *tracker, error);
    size_t bytes = 2 * sizeof(float) * CVBS_PERIOD_LIMIT;
    if (!tracker)
        return NULL;
    tracker->gauge.kernels = cvbs_measure_kernels(cvbs_cpu_best());
    tracker->gauge.scratch = cvbs_allocate_bulk(&bytes, error);
    if (tracker->gauge.scratch)
        return tracker;
    free(tracker);
    return NULL;
}

void cvbs_tracker_close(struct cvbs_tracker *tracker)
{
    if (!tracker)
        return;
    free(tracker->gauge.scratch);
    free(tracker->samples);
    free(tracker);
}

/* How many of the lines look like video: a line sync where the clock expected one, or the vertical interval.
 */
static int count_steady(const struct cvbs_mark *marks, int count)
{
    int steady = 0;
    for (int n = 0; n < count; n++)
        steady += marks[n].kind == CVBS_PULSE_LINE && (n == 0 || !marks[n].jumped);
    int vertical = cvbs_count_marks(marks, count, CVBS_PULSE_BROAD) +
                   cvbs_count_marks(marks, count, CVBS_PULSE_EQUALISING);
    return steady < 2 ? 0 : steady + CVBS_MIN(vertical, 9);
}

/* The first line from which the syncs are convincing; -1 if there is none. */
static int first_convincing(const struct cvbs_mark *marks, int count)
{
    for (int at = 0; at < count; at++) {
        int lines = CVBS_MIN(CONVINCING_LINES, count - at);
        if (marks[at].kind != CVBS_PULSE_LINE)
            continue;
        if (lines < CONVINCING_LINES && at > 10 && lines < CONVINCING_LINES / 3)
            break;
        if (count_steady(marks + at, lines) >= (lines < CONVINCING_LINES / 3 ? lines - 1 : 3 * lines / 4) &&
            lines > 1 && count_steady(marks + at, lines) > 1)
            return at;
    }
    return -1;
}

/* Tries one period and polarity, a tracker's worth of lines at a time. */
static bool try_clock(struct cvbs_tracker *tracker, struct cvbs_clock *clock, double *end)
{
    const struct cvbs_span *span = &tracker->gauge.span;
    const struct cvbs_mark *marks = tracker->marks;
    const int batch = clock->period < CVBS_SLOW_PERIOD ? CVBS_MARK_LIMIT : 4 * CONVINCING_LINES;
    double span_end = (double)(span->first + span->count);
    for (clock->position = (double)span->first + clock->period / 2; clock->position < span_end;) {
        int count = (int)fmin(batch, ceil((span_end - clock->position) / clock->period));
        cvbs_track_lines(&tracker->gauge, *clock, tracker->marks, count);
        int first = first_convincing(marks, count), last = count - 1;
        /* Music can imitate one blurred vertical interval. */
        bool enough = clock->period >= CVBS_SLOW_PERIOD ||
                      cvbs_count_marks(marks, count, CVBS_PULSE_BROAD) > 3 || count < 640;
        if (first >= 0 && enough &&
            cvbs_average_clock(marks + first, CVBS_MIN(count - first, batch / 2), clock)) {
            while (marks[last].kind != CVBS_PULSE_LINE)
                last--;
            *end = last > count - CONVINCING_LINES / 3 ? span_end : marks[last].lead;
            return true;
        }
        clock->position += (count < batch ? count : batch - CONVINCING_LINES) * clock->period;
    }
    return false;
}

static bool read_samples(struct cvbs_tracker *tracker, struct cvbs_error *error)
{
    const struct cvbs_span *span = &tracker->gauge.span;
    size_t count = (size_t)span->count + CVBS_MEASURE_BLOCK;
    if (count * sizeof(float) > tracker->samples_capacity) {
        free(tracker->samples);
        tracker->samples_capacity = count * sizeof(float);
        tracker->samples = cvbs_allocate_bulk(&tracker->samples_capacity, error);
        if (!tracker->samples) {
            tracker->samples_capacity = 0;
            return false;
        }
    }
    float middle = 0; /* a large offset would cost the sums their precision */
    cvbs_span_read(span, span->first + span->count / 2, 1, 1, 0, &middle);
    cvbs_span_read(span, span->first, (int64_t)count, 1, -middle, tracker->samples);
    return true;
}

static void try_period(struct cvbs_tracker *tracker, double period, struct cvbs_probe *probe)
{
    for (int polarity = 1; polarity >= -1; polarity -= 2) {
        struct cvbs_clock clock = {.period = period, .polarity = (float)polarity};
        double end = 0;
        if (try_clock(tracker, &clock, &end)) {
            probe->end = probe->count ? probe->end : end;
            probe->clocks[probe->count++] = clock;
        }
    }
}

/* Takes a shorter period in the probe's place, if a glance at the same samples bears it out. */
static bool try_instead(struct cvbs_tracker *tracker, double period, struct cvbs_probe *probe)
{
    struct cvbs_span *span = &tracker->gauge.span;
    const struct cvbs_span whole = *span;
    double from = probe->clocks[0].position, lines = period < CVBS_SLOW_PERIOD ? 4 * CVBS_MARK_LIMIT : 80;
    struct cvbs_probe shorter = {0};
    *span = cvbs_span_part(&whole, (int64_t)from, (int64_t)(from + lines * period));
    if (period >= CVBS_PERIOD_LEAST)
        try_period(tracker, period, &shorter);
    *span = whole;
    if (shorter.count == 0)
        return false;
    probe->count = 0;
    try_period(tracker, period, probe);
    return true;
}

/*
 * With two or three lines to the period, line blanking passes for a sync; with a whole field, field blanking
 * does. The second is dear to try, and only possible where that "sync" has pulses inside it.
 */
static void prefer_divisor(struct cvbs_tracker *tracker, const struct cvbs_period_guess *guesses, int count,
                           struct cvbs_probe *probe)
{
    const struct cvbs_clock found = probe->clocks[0];
    if (try_instead(tracker, found.period / 2, probe) || try_instead(tracker, found.period / 3, probe) ||
        cvbs_tip_roughness(&tracker->gauge, &found) < 0.05F)
        return;
    for (int n = 0; n < count; n++) {
        double lines = found.period / guesses[n].samples;
        if (lines > 200 && lines < 1000 && try_instead(tracker, guesses[n].samples, probe))
            return;
    }
}

bool cvbs_probe_lines(struct cvbs_tracker *tracker, struct cvbs_probe *probe, struct cvbs_error *error)
{
    probe->count = 0;
    if (!read_samples(tracker, error))
        return false;
    struct cvbs_period_guess guesses[CVBS_PERIOD_GUESSES];
    int count = cvbs_guess_periods(tracker->samples, (int)tracker->gauge.span.count, guesses);
    /* A short period is more often a subcarrier or a stripe than a line, and costs more to try. */
    for (int pass = 0; pass < 2; pass++)
        for (int n = 0; n < count && probe->count == 0; n++)
            if ((guesses[n].samples < LIKELY_PERIOD) == pass)
                try_period(tracker, guesses[n].samples, probe);
    if (probe->count)
        prefer_divisor(tracker, guesses, count, probe);
    return true;
}
