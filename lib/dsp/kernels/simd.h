/*
 * Compiler vectors of the native width, for the NAME.simd.c files, which are compiled once an instruction
 * set. A kernel must give the reference's bits at every width: keep float lanes independent, or sum integers.
 */
#ifndef CVBS_DSP_KERNELS_SIMD_H
#define CVBS_DSP_KERNELS_SIMD_H

#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#elif defined __aarch64__
#include <arm_neon.h>
#endif

#ifndef CVBS_ISA
#define CVBS_ISA vector
#endif

#if defined __AVX512BW__
#define LANES 16
#elif defined __AVX2__
#define LANES 8
#else
#define LANES 4
#endif

#define CVBS_JOIN(family, isa) family##_##isa
#define CVBS_EXPAND_JOIN(family, isa) CVBS_JOIN(family, isa)
/* Opens the definition of this instruction set's table: CVBS_SIMD_TABLE(cvbs_x_kernels) = {...}; */
#define CVBS_SIMD_TABLE(family) const struct family CVBS_EXPAND_JOIN(family, CVBS_ISA)

#define SIMD_INLINE static inline __attribute__((always_inline, unused))

typedef float vfloat __attribute__((vector_size(4 * LANES)));
typedef int32_t vint __attribute__((vector_size(4 * LANES)));
typedef uint32_t vuint __attribute__((vector_size(4 * LANES)));
typedef int16_t vshort __attribute__((vector_size(4 * LANES))); /* 2 * LANES of them */

SIMD_INLINE vfloat vload(const float *from)
{
    vfloat value;
    memcpy(&value, from, sizeof value);
    return value;
}

SIMD_INLINE void vstore(float *to, vfloat value)
{
    memcpy(to, &value, sizeof value);
}

SIMD_INLINE vshort vload_shorts(const void *from)
{
    vshort value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* 0, 1, 2, ... */
SIMD_INLINE vint vlane_numbers(void)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return (vint)vload_shorts(numbers);
}

SIMD_INLINE vfloat vindices(void)
{
    return __builtin_convertvector(vlane_numbers(), vfloat);
}

SIMD_INLINE vfloat vsplat(float value)
{
    return value - (vfloat){0};
}

SIMD_INLINE vfloat vselect(vint mask, vfloat yes, vfloat no)
{
    return (vfloat)((mask & (vint)yes) | (~mask & (vint)no));
}

/* a < b ? a : b, so b where either is NaN */
SIMD_INLINE vfloat vmin(vfloat a, vfloat b)
{
#if LANES == 16
    return _mm512_min_ps(a, b);
#elif LANES == 8
    return _mm256_min_ps(a, b);
#elif defined __SSE2__
    return _mm_min_ps(a, b);
#else
    return vselect(a < b, a, b);
#endif
}

/* a > b ? a : b, so b where either is NaN */
SIMD_INLINE vfloat vmax(vfloat a, vfloat b)
{
#if LANES == 16
    return _mm512_max_ps(a, b);
#elif LANES == 8
    return _mm256_max_ps(a, b);
#elif defined __SSE2__
    return _mm_max_ps(a, b);
#else
    return vselect(a > b, a, b);
#endif
}

/* Lane n is a[2n] * b[2n] + a[2n + 1] * b[2n + 1]. */
SIMD_INLINE vint vmultiply_pairs(vshort a, vshort b)
{
#if LANES == 16
    return (vint)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (vint)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif defined __SSE2__
    return (vint)_mm_madd_epi16((__m128i)a, (__m128i)b);
#elif defined __aarch64__
    return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
#else
    vint sums;
    for (int n = 0; n < LANES; n++)
        sums[n] = a[2 * n] * b[2 * n] + a[2 * n + 1] * b[2 * n + 1];
    return sums;
#endif
}

#endif
