/*
 * Everything is a weighted mean, never a single sample against a threshold. An edge is placed by how much of
 * a window around it is high, which is exact for any symmetric edge at any sampling phase and is linear in
 * noise.
 */
#include "sync/pulse.h"

#include "dsp/maths.h"

/* A stretch of samples as floats; places in it count from `origin`. */
struct stretch {
    const struct cvbs_gauge *gauge;
    double origin;
    float us;
    float ramp;  /* of a window's sides: whole samples, which keeps its area the same at any phase */
    float guard; /* how far an edge reaches */
};

static struct stretch read_stretch(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock,
                                   double from_us, double to_us)
{
    enum { SLACK = 12 }; /* at low rates windows and guards are wider than their times */
    double us = cvbs_microsecond(clock);
    struct stretch in = {gauge, floor(clock->position + from_us * us) - SLACK, (float)us,
                         (float)fmax(1, rint(0.3 * us)), (float)fmax(0.6 * us, 1.4)};
    int64_t count = (int64_t)((to_us - from_us) * us) + 2 * SLACK + CVBS_MEASURE_BLOCK;
    cvbs_span_read(&gauge->span, (int64_t)in.origin, count, clock->polarity, -clock->tip, gauge->scratch);
    return in;
}

static float ramped_mean(const struct stretch *in, float from, float to, float ramp)
{
    to = CVBS_MAX(to, from + ramp);
    return in->gauge->kernels->trapezoid(in->gauge->scratch, from - ramp / 2, to + ramp / 2, 1 / ramp) /
           (to - from);
}

/* Above the expected tip. */
static float mean(const struct stretch *in, float from, float to)
{
    return ramped_mean(in, from, to, in->ramp);
}

/* The same with softer sides, which cancel ringing and the ends of the burst. */
static float level(const struct stretch *in, float from, float to)
{
    return ramped_mean(in, from + in->ramp / 2, to - in->ramp / 2, 2 * in->ramp);
}

static float edge_window(const struct stretch *in)
{
    return CVBS_MAX(0.7F * in->us, 2.5F);
}

/* Walks up to 1.5 us to the nearest edge; `falling` is 1 or -1. Returns false where it gets to none. */
static bool settle_edge(const struct stretch *in, float depth, float falling, float *place)
{
    float width = edge_window(in), start = *place;
    for (int step = 0; step < 6 && fabsf(*place - start) < 1.5F * in->us; step++) {
        float high = mean(in, *place - width / 2, *place + width / 2) / depth - 0.5F;
        *place += falling * width * CVBS_CLAMP(high, -0.5F, 0.5F);
        if (fabsf(high) < (step < 2 ? 0.06F : 0.15F))
            return true;
    }
    *place = start;
    return false;
}

static void measure_line_sync(const struct stretch *in, float depth, float lead, struct cvbs_mark *mark)
{
    float trail = lead + 4.7F * in->us;
    if (!mark->timed || !settle_edge(in, depth, -1, &trail)) {
        mark->kind = CVBS_PULSE_NONE;
        return;
    }
    mark->tip = level(in, lead + in->guard, trail - in->guard);
    mark->porch = level(in, trail + in->guard, trail + 4.2F * in->us);
    /* The edges were sliced at the expected levels; move them to the measured ones. */
    float shift = edge_window(in) * CVBS_CLAMP((mark->tip + mark->porch) / (2 * depth) - 0.5F, -0.15F, 0.15F);
    mark->lead -= shift;
    mark->trail = in->origin + trail + shift;
    mark->kind = CVBS_PULSE_LINE;
}

static void classify(const struct stretch *in, float depth, float lead, struct cvbs_mark *mark)
{
    const float us = in->us, half = depth / 2;
    mark->front = mean(in, lead - CVBS_MAX(1.2F * us, in->guard + 1), lead - CVBS_MAX(0.4F * us, 1));
    mark->tip = mean(in, lead + 0.5F * us, lead + 1.8F * us);
    mark->porch = mean(in, lead + 6.3F * us, lead + 8.9F * us);
    if (fabsf(mark->tip) > 1.1F * half)
        mark->kind = CVBS_PULSE_NONE;
    else if (mark->porch < half)
        mark->kind = CVBS_PULSE_BROAD;
    else if (mean(in, lead + 2.7F * us, lead + 3.7F * us) < half)
        measure_line_sync(in, depth, lead, mark);
    else
        mark->kind = mark->timed ? CVBS_PULSE_EQUALISING : CVBS_PULSE_NONE;
}

static float level_at(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock, double from_us)
{
    struct stretch in = read_stretch(gauge, clock, from_us - 0.5, from_us + 3);
    float from = (float)(clock->position - in.origin) + (float)from_us * in.us;
    return mean(&in, from, from + 2.5F * in.us) + clock->tip;
}

/* The median of three places, so that a dropout neither makes a broad pulse nor breaks one. */
static float level_of_half(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock, int half,
                           float first)
{
    float second = level_at(gauge, clock, 32 * half + 15), third = level_at(gauge, clock, 32 * half + 23);
    return fmaxf(fminf(first, second), fminf(fmaxf(first, second), third));
}

struct cvbs_mark cvbs_empty_mark(const struct cvbs_clock *clock)
{
    float blank = clock->tip + clock->depth;
    return (struct cvbs_mark){.expected = *clock, .front = blank, .porch = blank, .halves = {blank, blank}};
}

void cvbs_measure_pulse(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock,
                        struct cvbs_mark *mark)
{
    struct stretch in = read_stretch(gauge, clock, -3.6, 13);
    float lead = (float)(clock->position - in.origin);
    *mark = (struct cvbs_mark){.expected = *clock};
    mark->timed = settle_edge(&in, clock->depth, 1, &lead);
    mark->lead = in.origin + lead;
    classify(&in, clock->depth, lead, mark);
    /* An edge that the input's start cuts is not where it seems to be. */
    mark->timed &= mark->kind != CVBS_PULSE_NONE && mark->lead > (double)gauge->span.first + in.guard;
    mark->front += clock->tip;
    mark->tip += clock->tip;
    mark->porch += clock->tip;
    mark->halves[0] = mark->porch;
    mark->halves[1] = level_at(gauge, clock, 39);
    bool ordinary = mark->kind == CVBS_PULSE_LINE && cvbs_lowness(clock, mark->halves[1]) < 0.5F;
    for (int half = 0; half < 2 && !ordinary; half++)
        mark->halves[half] = level_of_half(gauge, clock, half, mark->halves[half]);
}

/* The start of the lowest run of `length` samples, and how far the highest such run's mean lies above it. */
static int lowest_run(const float *samples, int from, int to, int length, float *range)
{
    double sum = 0;
    for (int n = from; n < from + length; n++)
        sum += samples[n];
    double lowest = sum, highest = sum;
    int best = from;
    for (int n = from; n < to; n++) {
        sum += (double)samples[n + length] - samples[n];
        highest = CVBS_MAX(highest, sum);
        if (sum < lowest) {
            lowest = sum;
            best = n + 1;
        }
    }
    *range = (float)((highest - lowest) / length);
    return best;
}

static float tip_scatter(const struct stretch *in, float lead, float tip)
{
    const float *samples = in->gauge->scratch + (int)(lead + 1.1F * in->us + 1);
    int count = CVBS_MAX((int)(2.5F * in->us), 1);
    float power = 0;
    for (int n = 0; n < count; n++)
        power += (samples[n] - tip) * (samples[n] - tip);
    return sqrtf(power / (float)count);
}

float cvbs_tip_roughness(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock)
{
    struct stretch in = read_stretch(gauge, clock, 0, 5);
    float lead = (float)(clock->position - in.origin);
    return tip_scatter(&in, lead, mean(&in, lead + 1.1F * in.us, lead + 3.6F * in.us)) / clock->depth;
}

bool cvbs_find_pulse(const struct cvbs_gauge *gauge, struct cvbs_clock *clock)
{
    struct stretch in = read_stretch(gauge, clock, -35, 43);
    const float us = in.us;
    int centre = (int)(clock->position - in.origin), reach = (int)(32 * us);
    float range = 0;
    float lead =
        (float)lowest_run(gauge->scratch, centre - reach, centre + reach, (int)rintf(4.7F * us), &range) -
        0.5F;
    float tip = mean(&in, lead + 1.1F * us, lead + 3.6F * us);
    float depth = mean(&in, lead + 5.8F * us, lead + 8.7F * us) - tip;
    float front = mean(&in, lead - 1.4F * us, lead - 0.6F * us) - tip;
    float doubt = tip_scatter(&in, lead, tip) / sqrtf(2.5F * us);
    /* Sync is 30% of a full signal; a tenth allows for clipping. A tone's trough has no shoulder in front. */
    if (!(depth > 0.08F * range && depth > 4 * doubt && front > 0.55F * depth && depth > 1e-15F))
        return false;
    clock->position = in.origin + lead;
    clock->tip += tip;
    clock->depth = depth;
    return true;
}
