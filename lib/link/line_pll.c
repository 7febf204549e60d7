#include "link/line_pll.h"

#include "dsp/maths.h"

/* Deviations in chips. Together the first three give a natural frequency of 0.03% of the chip rate. */
#define EDGE_NOISE 0.15
#define PHASE_WANDER 1e-3 /* in one chip */
#define RATE_WANDER 1e-6
#define UNKNOWN_PHASE 0.3
#define UNKNOWN_RATE 5e-4
#define MEASURED_PHASE 0.05
#define MEASURED_RATE 5e-5

#define PULL_RANGE 0.02
#define LEVEL_GAIN (1.0 / 16) /* of each step */
#define SMALLEST_AMPLITUDE 1e-9
/* The chips' scatter over their size, as powers: 0.57 in noise alone, and 0.2 where one in 100 is wrong. */
#define CLOSED_EYE 0.4
enum { EYE_CHIPS = 512 };

static void set_doubt(struct cvbs_line_pll *pll, double phase, double rate)
{
    pll->phase_variance = phase * phase;
    pll->covariance = 0;
    pll->rate_variance = rate * rate;
}

void cvbs_line_pll_start(struct cvbs_line_pll *pll, const struct cvbs_line_clock *clock)
{
    *pll = (struct cvbs_line_pll){.start = clock->start,
                                  .chip_samples = clock->chip_samples,
                                  .centre = clock->centre,
                                  .amplitude = clock->amplitude,
                                  .found_chip_samples = clock->chip_samples,
                                  .trusted_chip_samples = clock->chip_samples};
    bool measured = clock->edges >= EYE_CHIPS;
    set_doubt(pll, clock->edges ? MEASURED_PHASE : UNKNOWN_PHASE, measured ? MEASURED_RATE : UNKNOWN_RATE);
}

static inline double sum_before(const double *sums, double position)
{
    ptrdiff_t whole = (ptrdiff_t)position;
    return sums[whole] + (position - (double)whole) * (sums[whole + 1] - sums[whole]);
}

/* `lateness` is the mean, in chips, of so many edges among the `count` chips just read. */
static void correct_clock(struct cvbs_line_pll *pll, int count, double edges, double lateness)
{
    pll->phase_variance +=
        count * (2 * pll->covariance + count * pll->rate_variance + PHASE_WANDER * PHASE_WANDER);
    pll->covariance += count * pll->rate_variance;
    pll->rate_variance += count * RATE_WANDER * RATE_WANDER;
    if (pll->phase_variance > 1) /* after a very long run, nothing is left to lose */
        set_doubt(pll, UNKNOWN_PHASE, UNKNOWN_RATE);
    const double weight = edges / (edges * pll->phase_variance + EDGE_NOISE * EDGE_NOISE);
    const double phase_gain = pll->phase_variance * weight, rate_gain = pll->covariance * weight;
    pll->start += pll->chip_samples * (count + phase_gain * lateness);
    pll->chip_samples =
        CVBS_CLAMP(pll->chip_samples * (1 + rate_gain * lateness), pll->found_chip_samples * (1 - PULL_RANGE),
                   pll->found_chip_samples * (1 + PULL_RANGE));
    pll->rate_variance -= rate_gain * pll->covariance;
    pll->covariance *= 1 - phase_gain;
    pll->phase_variance *= 1 - phase_gain;
}

/* Without a signal the loop would wander off, so it is held at the last good rate and opened wide. */
static void judge_eye(struct cvbs_line_pll *pll)
{
    const double mean = pll->eye.sum / pll->eye.chips, size = pll->eye.size / pll->eye.chips;
    const double scatter = pll->eye.power / pll->eye.chips - size * size;
    const bool one_sided = fabs(mean) >= size && scatter > CLOSED_EYE / 8 * size * size;
    if (scatter < CLOSED_EYE * size * size && !one_sided && size > pll->amplitude / 4) {
        pll->trusted_chip_samples += (pll->chip_samples - pll->trusted_chip_samples) / 8;
    } else {
        pll->doubtful_chips += (uint64_t)pll->eye.chips;
        pll->chip_samples = pll->trusted_chip_samples;
        pll->centre += mean;
        pll->amplitude = fmax(size, pll->amplitude / 2);
        set_doubt(pll, UNKNOWN_PHASE, MEASURED_RATE);
    }
    pll->eye = (struct cvbs_pll_eye){0};
}

/* The centre moves to midway between the two levels, in steps that show both. */
static void follow_levels(struct cvbs_line_pll *pll, const float *chips, int count)
{
    double sum = 0, size = 0, power = 0, sides = 0;
    for (int n = 0; n < count; n++) {
        sum += chips[n];
        size += fabsf(chips[n]);
        power += (double)chips[n] * chips[n];
        sides += copysignf(1, chips[n]);
    }
    if (fabs(sides) < count) {
        const double high = (size + sum) / (count + sides), low = (size - sum) / (count - sides);
        pll->centre += LEVEL_GAIN * (high - low) / 2;
        pll->amplitude += LEVEL_GAIN * ((high + low) / 2 - pll->amplitude);
    }
    pll->eye = (struct cvbs_pll_eye){pll->eye.sum + sum, pll->eye.size + size, pll->eye.power + power,
                                     pll->eye.chips + count};
    if (pll->eye.chips >= EYE_CHIPS)
        judge_eye(pll);
}

/* The mean over a chip's time around an edge is at the centre if the edge is on time (Gardner's detector). */
void cvbs_line_pll_read(struct cvbs_line_pll *pll, const double *sums, int count, float *chips)
{
    const double half = pll->chip_samples / 2, scale = 1 / half, centre = pll->centre;
    double before = sum_before(sums, pll->start), last_chip = pll->last_chip, last_half = pll->last_half;
    double edges = 0, earliness = 0;
    for (int n = 0; n < count; n++) {
        const double middle = sum_before(sums, pll->start + (2 * n + 1) * half);
        const double after = sum_before(sums, pll->start + (2 * n + 2) * half);
        const double first = (middle - before) * scale - centre, second = (after - middle) * scale - centre;
        const double chip = (first + second) / 2;
        const double rise = last_chip == 0 ? 0 : (copysign(1, chip) - copysign(1, last_chip)) / 2;
        edges += fabs(rise);
        earliness += rise * (last_half + first) / 2;
        chips[n] = (float)chip;
        before = after;
        last_chip = chip;
        last_half = second;
    }
    pll->last_chip = last_chip;
    pll->last_half = last_half;
    const double lateness =
        -earliness / (2 * CVBS_MAX(edges, 1) * CVBS_MAX(pll->amplitude, SMALLEST_AMPLITUDE));
    correct_clock(pll, count, edges, CVBS_CLAMP(lateness, -0.5, 0.5));
    follow_levels(pll, chips, count);
}
