/* Between vectors and 8- or 16-bit little-endian memory. Compilers make poor code of these unaided. */
#ifndef CVBS_DSP_KERNELS_NARROW_H
#define CVBS_DSP_KERNELS_NARROW_H

#include "dsp/kernels/simd.h"

typedef uint8_t vnarrow8 __attribute__((vector_size(LANES)));
typedef uint16_t vnarrow16 __attribute__((vector_size(2 * LANES)));

SIMD_INLINE vint vload_u8(const void *from)
{
#if LANES == 16
    return (vint)_mm512_cvtepu8_epi32(_mm_loadu_si128(from));
#elif LANES == 8
    return (vint)_mm256_cvtepu8_epi32(_mm_loadu_si64(from));
#else
    vnarrow8 value;
    memcpy(&value, from, sizeof value);
    return __builtin_convertvector(value, vint);
#endif
}

SIMD_INLINE vint vload_u16(const void *from)
{
#if LANES == 16
    return (vint)_mm512_cvtepu16_epi32(_mm256_loadu_si256(from));
#elif LANES == 8
    return (vint)_mm256_cvtepu16_epi32(_mm_loadu_si128(from));
#else
    vnarrow16 value;
    memcpy(&value, from, sizeof value);
    return __builtin_convertvector(value, vint);
#endif
}

/* The low 16 bits of each lane. */
SIMD_INLINE void vstore_u16(void *to, vint value)
{
#if LANES == 8
    __m256i low = (__m256i)(value & 0xFFFF);
    _mm_storeu_si128(to, _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1)));
#else
    vnarrow16 narrow = __builtin_convertvector(value, vnarrow16);
    memcpy(to, &narrow, sizeof narrow);
#endif
}

/* The low 8 bits of each lane. */
SIMD_INLINE void vstore_u8(void *to, vint value)
{
#if LANES == 16
    _mm_storeu_si128(to, _mm512_cvtepi32_epi8((__m512i)value));
#elif LANES == 8
    __m256i low = (__m256i)(value & 0xFF);
    __m128i words = _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1));
    _mm_storeu_si64(to, _mm_packus_epi16(words, words));
#else
    vnarrow8 narrow = __builtin_convertvector(value, vnarrow8);
    memcpy(to, &narrow, sizeof narrow);
#endif
}

/* As rintf for magnitudes below 2^22: the sum has no bits left for a fraction. */
SIMD_INLINE vfloat vround(vfloat value)
{
    return (value + 0x1.8p23F) - 0x1.8p23F;
}

#endif
