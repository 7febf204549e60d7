#include "dsp/smooth.h"

#include <string.h>

#include "dsp/maths.h"

/* Beyond the length of any series, so the result is a straight line. */
#define STRAIGHT_SCALE 300.0
/* No smoothing: every known value stands. */
#define TIGHT_SCALE 0.0

double cvbs_series_noise(const struct cvbs_series *series, int from, int to)
{
    const double *values = series->values;
    double bends[CVBS_SERIES_LIMIT], mean = 0;
    int count = 0;
    for (int n = from + 1; n + 1 < to; n++)
        if (series->known[n - 1] && series->known[n] && series->known[n + 1]) {
            bends[count] = fabs(values[n - 1] - 2 * values[n] + values[n + 1]);
            mean += bends[count++];
        }
    if (count == 0)
        return 0;
    mean /= count;
    for (int pass = 0; pass < 2; pass++) {
        double sum = 0;
        int kept = 0;
        for (int n = 0; n < count; n++) {
            bool usual = bends[n] <= 4 * mean;
            sum += usual ? bends[n] : 0;
            kept += usual;
        }
        mean = sum / CVBS_MAX(kept, 1);
    }
    /* A second difference has 6 times the variance, and a normal's mean size is sqrt(2 / pi) of its rms. */
    return mean * sqrt(CVBS_TAU / 4 / 6);
}

static void bridge_gaps(double *values, const bool *known, int count)
{
    for (int last = 0, n = 1; n < count; n++) {
        if (!known[n])
            continue;
        for (int gap = last + 1; gap < n; gap++)
            values[gap] = values[last] + (values[n] - values[last]) * (gap - last) / (n - last);
        last = n;
    }
}

/* Averages in ever longer blocks, until they bend more than their remaining noise explains. */
static double choose_scale(const double *values, int count, double noise)
{
    double blocks[CVBS_SERIES_LIMIT];
    memcpy(blocks, values, (size_t)count * sizeof *blocks);
    for (int length = 1; count >= 3; length *= 2) {
        double power = 0;
        for (int n = 1; n + 1 < count; n++) {
            double bend = blocks[n - 1] - 2 * blocks[n] + blocks[n + 1];
            power += bend * bend;
        }
        double chance = 2 + 6 / sqrt(count - 2); /* how far noise alone takes so few terms */
        if (power / (6 * (count - 2)) > chance * noise * noise / length)
            return length == 1 ? TIGHT_SCALE : 0.4 * length;
        count /= 2;
        for (size_t n = 0; n < (size_t)count; n++)
            blocks[n] = (blocks[2 * n] + blocks[2 * n + 1]) / 2;
    }
    return STRAIGHT_SCALE;
}

/* Whittaker's smoother: least squares with a penalty on second differences, by a five-band LDL' solve. */
static void solve(double *values, const bool *known, int count, double penalty)
{
    if (count < 3)
        return;
    double near[CVBS_SERIES_LIMIT], far[CVBS_SERIES_LIMIT];
    double pivot1 = 0, pivot2 = 0, near1 = 0, far1 = 0, far2 = 0, carried1 = 0, carried2 = 0;
    for (int n = 0; n < count; n++) {
        int opens = n + 2 < count, centres = n > 0 && n + 1 < count, closes = n > 1;
        double pivot = known[n] + penalty * (opens + 4 * centres + closes) - near1 * near1 * pivot1 -
                       far2 * far2 * pivot2;
        double carried = (known[n] ? values[n] : 0) - near1 * carried1 - far2 * carried2;
        double inverse = 1 / pivot;
        near[n] = (-2 * penalty * (opens + centres) - near1 * far1 * pivot1) * inverse;
        far[n] = penalty * opens * inverse;
        values[n] = carried * inverse;
        pivot2 = pivot1, pivot1 = pivot, near1 = near[n], far2 = far1, far1 = far[n];
        carried2 = carried1, carried1 = carried;
    }
    for (int n = count - 2; n >= 0; n--)
        values[n] -= near[n] * values[n + 1] + (n + 2 < count ? far[n] * values[n + 2] : 0);
}

/* The first and last value are known. Their chord is set aside meanwhile, to keep the solve's precision. */
static void smooth_between(double *values, const bool *known, int count, struct cvbs_smoothing how)
{
    double first = values[0], slope = (values[count - 1] - first) / (count - 1);
    bridge_gaps(values, known, count);
    for (int n = 0; n < count; n++)
        values[n] -= first + slope * n;
    double scale = fmax(choose_scale(values, count, how.noise), how.least_scale);
    if (scale > TIGHT_SCALE)
        solve(values, known, count, scale * scale * scale * scale);
    for (int n = 0; n < count; n++)
        values[n] += first + slope * n;
}

bool cvbs_series_smooth(struct cvbs_series *series, int from, int to, struct cvbs_smoothing how)
{
    double *values = series->values;
    int first = from, last = to - 1;
    while (first < to && !series->known[first])
        first++;
    if (first >= to)
        return false;
    while (!series->known[last])
        last--;
    if (last - first >= 2)
        smooth_between(values + first, series->known + first, last - first + 1, how);

    int reach = how.hold_ends ? 0 : CVBS_MIN(last - first, 4);
    for (int n = from; n < first; n++)
        values[n] =
            values[first] - (reach ? (values[first + reach] - values[first]) * (first - n) / reach : 0);
    for (int n = last + 1; n < to; n++)
        values[n] = values[last] + (reach ? (values[last] - values[last - reach]) * (n - last) / reach : 0);
    return true;
}
