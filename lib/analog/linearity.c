#include "analog/linearity.h"

enum { THRESHOLDS_LIMIT = 255, ROUNDS = 12 };

/* The most of `shape` that can be added to `base` with no sum beyond the limit. */
static double largest_share(const double *base, const double *shape, int count, double limit)
{
    double share = INFINITY;
    for (int n = 0; n < count; n++)
        if (shape[n] != 0)
            share = fmin(share, (copysign(limit, shape[n]) - base[n]) / shape[n]);
    return isfinite(share) ? fmax(share, 0) : 0;
}

void cvbs_threshold_errors(double inl_lsb, double dnl_lsb, struct cvbs_random random, int count,
                           double *errors_lsb)
{
    double bow[THRESHOLDS_LIMIT], scatter[THRESHOLDS_LIMIT];
    double base[THRESHOLDS_LIMIT] = {0}, widths[THRESHOLDS_LIMIT] = {0};
    double side = cvbs_random_bits(&random) & 1 ? 1 : -1, lean = cvbs_random_uniform(&random) - 0.5;
    double bow_lsb = 0, scatter_lsb = 0;
    for (int n = 0; n < count; n++) {
        double angle = CVBS_TAU / 2 * (n + 1) / (count + 1);
        bow[n] = side * sin(angle) + lean * sin(2 * angle);
        scatter[n] = cvbs_random_uniform(&random) - 0.5;
    }
    /* Each part adds a little to the other's figure, so they are fitted in turn. */
    for (int round = 0; round < ROUNDS; round++) {
        for (int n = 0; n + 1 < count; n++) {
            base[n] = bow_lsb * (bow[n + 1] - bow[n]);
            widths[n] = scatter[n + 1] - scatter[n];
        }
        scatter_lsb = largest_share(base, widths, count - 1, dnl_lsb);
        for (int n = 0; n < count; n++)
            base[n] = scatter_lsb * scatter[n];
        bow_lsb = largest_share(base, bow, count, inl_lsb);
    }
    for (int n = 0; n < count; n++)
        errors_lsb[n] = bow_lsb * bow[n] + scatter_lsb * scatter[n];
}
