#include "dsp/maths.h"

float cvbs_quantile(float *values, size_t count, double share)
{
    if (count == 0)
        return 0;
    ptrdiff_t wanted = (ptrdiff_t)(share * (double)(count - 1) + 0.5), low = 0, high = (ptrdiff_t)count - 1;
    while (low < high) {
        float pivot = values[wanted];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                float held = values[left];
                values[left++] = values[right];
                values[right--] = held;
            }
        }
        if (right < wanted)
            low = left;
        if (wanted < left)
            high = right;
    }
    return values[wanted];
}

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double cvbs_kaiser(double place, double beta)
{
    return bessel_i0(beta * sqrt(1 - place * place)) / bessel_i0(beta);
}

double cvbs_lowpass_tap(double offset, double cutoff, double reach, double beta)
{
    double place = offset / reach;
    if (fabs(place) >= 1)
        return 0;
    double angle = CVBS_TAU * cutoff * offset;
    double sinc = fabs(angle) < 1e-9 ? 1 : sin(angle) / angle;
    return 2 * cutoff * sinc * cvbs_kaiser(place, beta);
}
