/* A plain radix-2 Fourier transform, for measuring and for designing filters; too slow for every sample. */
#ifndef CVBS_DSP_FFT_H
#define CVBS_DSP_FFT_H

#include <complex.h>
#include <stddef.h>

#include "dsp/maths.h"

/* e^(2 pi i cycles) */
static inline double complex cvbs_turn(double cycles)
{
    return cos(CVBS_TAU * cycles) + I * sin(CVBS_TAU * cycles);
}

static inline double cvbs_power(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* In place; `count` is a power of two. Bin k is k / count cycles a sample. The inverse divides by `count`. */
void cvbs_fft(double complex *values, size_t count);
void cvbs_fft_inverse(double complex *values, size_t count);

/* Applies a Hann window, transforms in place, and adds each bin's power to `power`. */
void cvbs_spectrum_add(double complex *values, size_t count, double *power);

/* Where the tone at `bin` of such a spectrum lies, to a small part of a bin. */
double cvbs_spectrum_refine(const double *power, size_t count, size_t bin);

#endif
