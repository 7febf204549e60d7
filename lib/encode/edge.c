#include "encode/edge.h"

#include <string.h>

#include "dsp/maths.h"

/* The edge is the quintic with no slope or bend at its ends: near the integral of a sine-squared pulse. */
#define LENGTH_PER_RISE 1.9734

static double smooth_step(double share)
{
    return share * share * share * (10 + share * (6 * share - 15));
}

double cvbs_edge(double offset, double rise)
{
    double share = offset / (LENGTH_PER_RISE * rise) + 0.5;
    return smooth_step(CVBS_CLAMP(share, 0, 1));
}

struct slope {
    int first, end; /* the samples that lie on it */
    double share, step;
};

static int sample_from(double place, int count)
{
    int whole = (int)CVBS_CLAMP(place, 0, count);
    return whole + (whole < place && whole < count);
}

static struct slope slope_at(double edge, double rise, int count)
{
    double length = LENGTH_PER_RISE * rise, start = edge - length / 2;
    struct slope slope = {sample_from(start, count), sample_from(start + length, count), 0, 1 / length};
    slope.share = (slope.first - start) * slope.step;
    return slope;
}

static float slope_height(struct slope slope, int sample)
{
    return (float)smooth_step(slope.share + (sample - slope.first) * slope.step);
}

/* In groups that a compiler makes vectors of. */
static void add_level(float height, float *samples, int count)
{
    enum { GROUP = 8 };
    for (; count >= GROUP; count -= GROUP, samples += GROUP)
        for (int n = 0; n < GROUP; n++)
            samples[n] += height;
    for (int n = 0; n < count; n++)
        samples[n] += height;
}

void cvbs_box_add(struct cvbs_box box, float height, float *samples, int count)
{
    struct slope up = slope_at(box.from, box.rise, count), down = slope_at(box.to, box.rise, count);
    for (int n = up.first; n < up.end; n++)
        samples[n] += height * slope_height(up, n);
    add_level(height, samples + up.end, down.end - up.end);
    for (int n = down.first; n < down.end; n++)
        samples[n] -= height * slope_height(down, n);
}

void cvbs_box_gate(struct cvbs_box box, float *samples, int count)
{
    struct slope up = slope_at(box.from, box.rise, count), down = slope_at(box.to, box.rise, count);
    memset(samples, 0, (size_t)up.first * sizeof *samples);
    for (int n = up.first; n < up.end; n++)
        samples[n] *= slope_height(up, n);
    for (int n = down.first; n < down.end; n++)
        samples[n] *= 1 - slope_height(down, n);
    memset(samples + down.end, 0, (size_t)(count - down.end) * sizeof *samples);
}
