/* Gathers from a short run of floats, which is one shuffle where the processor has it. */
#ifndef CVBS_DSP_KERNELS_LOOKUP_H
#define CVBS_DSP_KERNELS_LOOKUP_H

#include "dsp/kernels/simd.h"

/* table[index % LANES] */
SIMD_INLINE vfloat vlookup(const float *table, vint index)
{
#if LANES == 16
    return _mm512_permutexvar_ps((__m512i)index, vload(table));
#elif LANES == 8
    return _mm256_permutevar8x32_ps(vload(table), (__m256i)index);
#else
    index &= LANES - 1;
    return (vfloat){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

/* table[index % (2 * LANES)] */
SIMD_INLINE vfloat vlookup_wide(const float *table, vint index)
{
#if LANES == 16
    return _mm512_permutex2var_ps(vload(table), (__m512i)index, vload(table + LANES));
#elif LANES == 8
    return _mm256_blendv_ps(vlookup(table, index), vlookup(table + LANES, index),
                            (vfloat)((vuint)index << 28));
#else
    index &= 2 * LANES - 1;
    return (vfloat){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

#endif
