#include "link/edge_grid.h"

#include <string.h>

enum {
    BINS_PER_CYCLE = 4, /* of time, at the highest frequency */
    SCAN_STEPS = 8,     /* across the width of a peak */
    SCAN_STEPS_LIMIT = CVBS_GRID_FFT_SIZE / 4 - 1,
    HIGHEST_HARMONIC = 32,
    LONGEST_PATTERN = 8, /* a byte */
};
#define SCAN_RANGE 0.004
#define SHARP_COHERENCE 0.7
#define BETTER_COHERENCE 2e-3

double complex cvbs_grid_phasor(const struct cvbs_edges *edges, double frequency)
{
    double complex sum = 0;
    for (size_t n = 0; n < edges->count; n++)
        sum += cvbs_turn(frequency * edges->times[n]);
    return sum / (double)edges->count;
}

/* The start of the stretch of that length which holds the most edges. */
static size_t densest(const struct cvbs_edges *edges, double length, size_t *count)
{
    size_t best = 0;
    *count = 0;
    for (size_t first = 0, end = 0; first < edges->count; first++) {
        while (end < edges->count && edges->times[end] - edges->times[first] < length)
            end++;
        best = end - first > *count ? first : best;
        *count = CVBS_MAX(*count, end - first);
    }
    return best;
}

/* By a transform of as many edges as it can hold. */
static double find_roughly(struct cvbs_edges *edges, double lowest, double highest)
{
    const double bin_time = 1 / (highest * BINS_PER_CYCLE), bin = 1 / (bin_time * CVBS_GRID_FFT_SIZE);
    size_t count = 0;
    const double *times = edges->times + densest(edges, bin_time * CVBS_GRID_FFT_SIZE / 2, &count);
    memset(edges->scratch, 0, sizeof edges->scratch);
    for (size_t n = 0; n < count; n++) {
        double place = (times[n] - times[0]) / bin_time;
        edges->scratch[(size_t)place] += 1 - (place - floor(place));
        edges->scratch[(size_t)place + 1] += place - floor(place);
    }
    cvbs_fft(edges->scratch, CVBS_GRID_FFT_SIZE);
    size_t best = (size_t)(lowest / bin);
    for (size_t n = best; (double)n * bin <= highest; n++)
        best = cvbs_power(edges->scratch[n]) > cvbs_power(edges->scratch[best]) ? n : best;
    return (double)best * bin;
}

/* Rising and falling edges are summed apart, since a threshold that is off shifts them against each other. */
static double strength(const double complex *sums, int step)
{
    return sqrt(cvbs_power(sums[2 * step])) + sqrt(cvbs_power(sums[2 * step + 1]));
}

/*
 * By all edges. Where they come in bursts, a cycle more or less between bursts fits almost as well, so every
 * peak nearby is measured at its very top.
 */
static double find_exactly(struct cvbs_edges *edges, double rough)
{
    const double span = fmax(edges->times[edges->count - 1] - edges->times[0], 1 / rough);
    const double step = 1 / (SCAN_STEPS * span);
    const int reach = (int)CVBS_CLAMP(rough * SCAN_RANGE / step, 2, SCAN_STEPS_LIMIT);
    const double first = rough - reach * step;
    double complex *sums = memset(edges->scratch, 0, 2 * (2 * (size_t)reach + 1) * sizeof *sums);
    for (size_t n = 0; n < edges->count; n++) {
        double complex phasor = cvbs_turn(first * edges->times[n]), turn = cvbs_turn(step * edges->times[n]);
        for (int k = 0; k <= 2 * reach; k++, phasor *= turn)
            sums[2 * k + n % 2] += phasor;
    }
    double best = rough, most = 0;
    for (int k = 1; k < 2 * reach; k++) {
        double left = strength(sums, k - 1), middle = strength(sums, k), right = strength(sums, k + 1);
        if (middle <= left || middle < right)
            continue;
        double shift = (right - left) / (2 * (2 * middle - left - right));
        double top = middle + (right - left) * shift / 4;
        best = top > most ? first + (k + shift) * step : best;
        most = fmax(most, top);
    }
    return best;
}

double cvbs_grid_find(struct cvbs_edges *edges, double lowest, double highest)
{
    const double frequency = find_exactly(edges, find_roughly(edges, lowest, highest));
    const double chance = CVBS_CLAMP(4.5 / sqrt((double)edges->count), 0.2, 0.85);
    return cabs(cvbs_grid_phasor(edges, frequency)) > chance ? frequency : 0;
}

double cvbs_grid_fundamental(const struct cvbs_edges *edges, double frequency, double highest)
{
    double coherence = cabs(cvbs_grid_phasor(edges, frequency));
    const double found = frequency;
    for (int factor = 2; factor <= LONGEST_PATTERN && factor * found <= highest; factor++) {
        double finer = cabs(cvbs_grid_phasor(edges, factor * found));
        if (finer > fmax(coherence + BETTER_COHERENCE, SHARP_COHERENCE)) {
            coherence = finer;
            frequency = factor * found;
        }
    }
    for (int divisor = coherence > SHARP_COHERENCE ? HIGHEST_HARMONIC : 2; divisor > 1; divisor--)
        if (cabs(cvbs_grid_phasor(edges, frequency / divisor)) > coherence - BETTER_COHERENCE / 2)
            return frequency / divisor;
    return frequency;
}
