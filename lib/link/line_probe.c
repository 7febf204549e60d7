/* Edges are sought in ever smoother copies of the signal, since the length of a chip is not known. */
#include "link/line_probe.h"

#include <stdlib.h>

#include "dsp/memory.h"
#include "link/edge_grid.h"

enum { FEWEST_EDGES = 8, LEVEL_SAMPLES = 16384, EYE_CHIPS = 4096 };
#define NOISE_OPENING 0.72 /* noise alone has 2 / pi, and a clock at half the rate 0.5 */
#define CLEAR_MERIT 0.8    /* no smoother copy need be tried */
#define SHORTEST_CHIP_SAMPLES 1.8
#define SILENCE_V 1e-3

struct cvbs_line_probe {
    const float *samples;
    size_t count;
    float centre, amplitude;
    struct cvbs_edges edges;
    float sorted[LEVEL_SAMPLES];
};

struct cvbs_line_probe *cvbs_line_probe_open(struct cvbs_error *error)
{
    return cvbs_allocate(1, sizeof(struct cvbs_line_probe), error);
}

void cvbs_line_probe_close(struct cvbs_line_probe *probe)
{
    free(probe);
}

static double sum_of(const float *samples, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += samples[n];
    return sum;
}

/* One level may be rare, so they are taken from near the extremes. */
static void find_levels(struct cvbs_line_probe *probe, size_t width)
{
    const size_t step = CVBS_MAX(probe->count / LEVEL_SAMPLES + 1, width) | 1;
    size_t count = 0;
    for (size_t n = 0; n + width <= probe->count; n += step)
        probe->sorted[count++] = (float)(sum_of(probe->samples + n, width) / (double)width);
    float low = cvbs_quantile(probe->sorted, count, 0.002), high = cvbs_quantile(probe->sorted, count, 0.998);
    probe->centre = (high + low) / 2;
    probe->amplitude = (high - low) / 2;
}

/* Where the mean of `width` samples last crossed the centre before it went well beyond. */
static void find_edges(struct cvbs_line_probe *probe, size_t width)
{
    const double margin = probe->amplitude / 4 * (double)width;
    double level = sum_of(probe->samples, width) - probe->centre * (double)width, crossing = 0;
    int side = 0;
    probe->edges.count = 0;
    for (size_t n = width; n < probe->count && probe->edges.count < CVBS_EDGES_LIMIT; n++) {
        double before = level;
        level += (double)probe->samples[n] - probe->samples[n - width];
        if ((level > 0) != (before > 0))
            crossing = (double)n - (double)width / 2 + before / (before - level);
        const double needed = side ? margin : 3 * margin; /* noise ahead of the signal is passed over */
        int now = level > needed ? 1 : level < -needed ? -1 : side;
        if (side && now != side)
            probe->edges.times[probe->edges.count++] = crossing;
        side = now;
    }
}

/* 0 where all runs are alike, which leaves open how many bits they hold. */
static double shortest_run(struct cvbs_line_probe *probe)
{
    const size_t count = probe->edges.count - 1;
    for (size_t n = 0; n < count; n++)
        probe->sorted[n] = (float)(probe->edges.times[n + 1] - probe->edges.times[n]);
    double shortest = cvbs_quantile(probe->sorted, count, 0.02);
    return cvbs_quantile(probe->sorted, count, 1) > 1.4 * shortest ? shortest : 0;
}

/* Manchester's runs are one or two chips long, and those of two all start in the middle of a bit. */
static void find_code(const struct cvbs_line_probe *probe, enum cvbs_line_code asked,
                      struct cvbs_line_clock *clock)
{
    size_t singles = 0, doubles[2] = {0};
    for (size_t n = 0; n + 1 < probe->edges.count; n++) {
        long place = lrint((probe->edges.times[n] - clock->start) / clock->chip_samples);
        long run = lrint((probe->edges.times[n + 1] - clock->start) / clock->chip_samples) - place;
        singles += run <= 1; /* a glitch is a run of 0 */
        doubles[place & 1] += run == 2;
    }
    const size_t in_step = CVBS_MAX(doubles[0], doubles[1]), runs = probe->edges.count - 1;
    /* Noise that blurs the edges may spoil up to a sixth of many runs. Of a few, chance must not pass. */
    const double blur = 1 - cabs(cvbs_grid_phasor(&probe->edges, 1 / clock->chip_samples));
    const size_t spoilt =
        CVBS_MIN(runs * runs / (6 * runs + 1000), (size_t)((double)runs * (0.003 + blur * blur)));
    const bool regular = singles > 1 && in_step > 1 + 4 * CVBS_MIN(doubles[0], doubles[1]) &&
                         runs - singles - in_step <= spoilt;
    clock->code = asked ? asked : regular ? CVBS_LINE_MANCHESTER : CVBS_LINE_NRZ;
    if (clock->code == CVBS_LINE_MANCHESTER && doubles[0] > doubles[1])
        clock->start += clock->start > 0 ? -clock->chip_samples : clock->chip_samples;
}

/* Returns the edges' coherence with the clock, or 0 if they have none. */
static double fit_clock(struct cvbs_line_probe *probe, double chip_samples, struct cvbs_line_clock *clock)
{
    struct cvbs_edges *edges = &probe->edges;
    const double run = chip_samples ? chip_samples : shortest_run(probe);
    const double lowest = (chip_samples ? 1 - CVBS_LINE_RATE_TOLERANCE : 0.6) / run;
    const double highest =
        fmin((chip_samples ? 1 + CVBS_LINE_RATE_TOLERANCE : 2.2) / run, 1 / SHORTEST_CHIP_SAMPLES);
    double frequency = chip_samples ? 1 / chip_samples : 0;
    if (edges->count >= FEWEST_EDGES)
        frequency = run && lowest < highest ? cvbs_grid_find(edges, lowest, highest) : 0;
    if (!frequency)
        return 0;
    frequency = chip_samples ? frequency : cvbs_grid_fundamental(edges, frequency, 1 / SHORTEST_CHIP_SAMPLES);
    const double complex phasor = cvbs_grid_phasor(edges, frequency);
    *clock = (struct cvbs_line_clock){.chip_samples = 1 / frequency,
                                      .start = carg(phasor) / CVBS_TAU / frequency,
                                      .centre = probe->centre,
                                      .amplitude = probe->amplitude,
                                      .edges = edges->count};
    return cabs(phasor);
}

/* From 1 where chips read by this clock all lie on a level.
 * A clock that is too fast reads more of the noise. */
static double eye_opening(const struct cvbs_line_probe *probe, const struct cvbs_line_clock *clock)
{
    double size = 0, power = 0;
    const long first = lrint((probe->edges.times[0] - clock->start) / clock->chip_samples);
    int count = 0;
    for (; count < EYE_CHIPS; count++) {
        double start = clock->start + (double)(first + count) * clock->chip_samples;
        long from = CVBS_MAX(lrint(start), 0), to = lrint(start + clock->chip_samples);
        if (to > (long)probe->count || to <= from)
            break;
        double chip =
            sum_of(probe->samples + from, (size_t)(to - from)) / (double)(to - from) - clock->centre;
        size += fabs(chip);
        power += chip * chip;
    }
    const double opening = power > 0 ? size * size / (power * count) : 1;
    return opening > NOISE_OPENING ? opening * opening : 0;
}

/* A `chip_samples` of 0 is any length. */
static bool find_clock(struct cvbs_line_probe *probe, double chip_samples, enum cvbs_line_code code,
                       struct cvbs_line_clock *clock)
{
    const double widest =
        fmin(chip_samples ? chip_samples : CVBS_LINE_MOST_BIT_SAMPLES, (double)probe->count / 8);
    double best = 0;
    for (size_t width = 1; (double)width <= widest && best < CLEAR_MERIT; width *= 2) {
        struct cvbs_line_clock found = {0};
        find_levels(probe, width);
        find_edges(probe, width);
        double merit = probe->edges.count ? fit_clock(probe, chip_samples, &found) : 0;
        merit *= merit > 0 ? eye_opening(probe, &found) : 0;
        if (merit > best &&
            found.chip_samples <= CVBS_LINE_MOST_BIT_SAMPLES * (1 + CVBS_LINE_RATE_TOLERANCE)) {
            best = merit;
            find_code(probe, code, &found);
            *clock = found;
        }
    }
    return best > 0;
}

/* A long run of one bit in NRZ; the other level is taken to lie as far on the other side of 0 V. */
static bool find_steady_level(const struct cvbs_line_probe *probe, double bit_samples,
                              struct cvbs_line_clock *clock)
{
    const double mean = sum_of(probe->samples, probe->count) / (double)probe->count;
    double spread = 0;
    for (size_t n = 0; n < probe->count; n++)
        spread += fabs(probe->samples[n] - mean) / (double)probe->count;
    *clock = (struct cvbs_line_clock){CVBS_LINE_NRZ, bit_samples, .amplitude = (float)fabs(mean)};
    return fabs(mean) > fmax(2 * spread, SILENCE_V);
}

bool cvbs_line_probe(struct cvbs_line_probe *probe, const float *samples, size_t count,
                     const struct cvbs_line_format *format, struct cvbs_line_clock *clock)
{
    const double bit_samples = format->bit_samples;
    probe->samples = samples;
    probe->count = count;
    if (bit_samples && format->code != CVBS_LINE_NRZ &&
        find_clock(probe, bit_samples / 2, format->code, clock) && clock->code == CVBS_LINE_MANCHESTER)
        return true;
    const bool may_be_nrz = bit_samples && format->code != CVBS_LINE_MANCHESTER;
    if (may_be_nrz && find_clock(probe, bit_samples, CVBS_LINE_NRZ, clock))
        return true;
    if ((!bit_samples || format->guessed) && find_clock(probe, 0, format->code, clock))
        return true;
    return may_be_nrz && count && find_steady_level(probe, bit_samples, clock);
}
