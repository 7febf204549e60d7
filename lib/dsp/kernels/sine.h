/* cvbs_sine() for a vector of phases. */
#ifndef CVBS_DSP_KERNELS_SINE_H
#define CVBS_DSP_KERNELS_SINE_H

#include "dsp/kernels/phase.h"
#include "dsp/kernels/simd.h"

SIMD_INLINE vfloat vsine(vuint phase)
{
    vfloat x = __builtin_convertvector((vint)phase, vfloat) * 0x1p-31F;
    return CVBS_SINE_PI(x);
}

#endif
