/*
 * The phase-locked loop that follows a line's clock and levels and reads its chips, each as the mean of the
 * signal over its time. The loop is of second order, with a Kalman filter's gains: it narrows as it settles,
 * and stays stable when edges are thousands of bits apart.
 */
#ifndef CVBS_LINK_LINE_PLL_H
#define CVBS_LINK_LINE_PLL_H

#include "link/line_probe.h"

enum { CVBS_PLL_STEP_CHIPS = 16 }; /* between corrections */

struct cvbs_line_pll {
    double start, chip_samples; /* of the next chip; the caller moves `start` along with its samples */
    double centre, amplitude;
    uint64_t doubtful_chips;

    /* The rest is private. */
    double phase_variance, covariance, rate_variance; /* in chips */
    double found_chip_samples, trusted_chip_samples;
    double last_chip, last_half; /* the chip before, and the mean of its second half */
    struct cvbs_pll_eye {
        double sum, size, power; /* of the chips, their magnitudes and their squares */
        int chips;
    } eye;
};

void cvbs_line_pll_start(struct cvbs_line_pll *pll, const struct cvbs_line_clock *clock);

/*
 * Reads up to a step of chips, as their distance above the centre. sums[n] is the sum of the samples before
 * n, and must be there from `start` to one past the last chip's end. `start` moves back by less than a chip.
 */
void cvbs_line_pll_read(struct cvbs_line_pll *pll, const double *sums, int count, float *chips);

#endif
