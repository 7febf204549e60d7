#include "dsp/kernels/pack.h"

#include "dsp/kernels/narrow.h"

struct pixels {
    vfloat y, u, v;
};

SIMD_INLINE struct pixels load_pixels(const float *y, const float *u, const float *v, int n)
{
    return (struct pixels){vload(y + n), u ? vload(u + n) : vsplat(0), u ? vload(v + n) : vsplat(0)};
}

SIMD_INLINE vint code_of(struct cvbs_pack_mix mix, struct pixels in, float highest)
{
    vfloat value = (in.y * mix.of_y + mix.offset) + (in.u * mix.of_u + in.v * mix.of_v);
    return __builtin_convertvector(vmin(vmax(value, vsplat(0)), vsplat(highest)), vint);
}

static void plane(const struct cvbs_pack_mix *mix, int depth, const float *y, const float *u, const float *v,
                  int count, uint8_t *out)
{
    const struct cvbs_pack_mix held = *mix;
    int n = 0;
    for (; depth == 8 && n + LANES <= count; n += LANES, out += LANES)
        vstore_u8(out, code_of(held, load_pixels(y, u, v, n), UINT8_MAX));
    for (; n + LANES <= count; n += LANES, out += sizeof(vnarrow16))
        vstore_u16(out, code_of(held, load_pixels(y, u, v, n), UINT16_MAX));
    cvbs_pack_kernels(CVBS_CPU_C)->plane(mix, depth, y + n, u ? u + n : u, u ? v + n : v, count - n, out);
}

/* The low three bytes of each lane. */
SIMD_INLINE void store_triples(uint8_t *out, vint pixels)
{
#if LANES >= 8
    const __m128i squeeze = _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
#endif
#if LANES == 16
    __m512i quads = _mm512_shuffle_epi8((__m512i)pixels, _mm512_broadcast_i32x4(squeeze));
    __m512i joined = _mm512_permutexvar_epi32(
        _mm512_setr_epi32(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0), quads);
    _mm256_storeu_si256((void *)out, _mm512_castsi512_si256(joined));
    _mm_storeu_si128((void *)(out + 32), _mm512_extracti32x4_epi32(joined, 2));
#elif LANES == 8
    __m256i quads = _mm256_shuffle_epi8((__m256i)pixels, _mm256_broadcastsi128_si256(squeeze));
    __m256i joined = _mm256_permutevar8x32_epi32(quads, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0));
    _mm_storeu_si128((void *)out, _mm256_castsi256_si128(joined));
    _mm_storeu_si64(out + 16, _mm256_extracti128_si256(joined, 1));
#else
    uint32_t words[3] = {(uint32_t)pixels[0] | (uint32_t)pixels[1] << 24,
                         (uint32_t)pixels[1] >> 8 | (uint32_t)pixels[2] << 16,
                         (uint32_t)pixels[2] >> 16 | (uint32_t)pixels[3] << 8};
    memcpy(out, words, sizeof words);
#endif
}

SIMD_INLINE void store_wide_triples(uint8_t *out, vint red, vint green, vint blue)
{
    for (int lane = 0; lane < LANES; lane++, out += 6) {
        uint16_t codes[3] = {(uint16_t)red[lane], (uint16_t)green[lane], (uint16_t)blue[lane]};
        memcpy(out, codes, sizeof codes);
    }
}

static void triples(const struct cvbs_pack_mix mixes[3], int depth, const float *y, const float *u,
                    const float *v, int count, uint8_t *out)
{
    const struct cvbs_pack_mix first = mixes[0], second = mixes[1], third = mixes[2];
    const float highest = (float)((1 << depth) - 1);
    int n = 0;
    for (; n + LANES <= count; n += LANES, out += 3 * LANES * depth / 8) {
        struct pixels in = load_pixels(y, u, v, n);
        vint red = code_of(first, in, highest), green = code_of(second, in, highest),
             blue = code_of(third, in, highest);
        if (depth == 8)
            store_triples(out, red | green << 8 | blue << 16);
        else
            store_wide_triples(out, red, green, blue);
    }
    cvbs_pack_kernels(CVBS_CPU_C)->triples(mixes, depth, y + n, u ? u + n : u, u ? v + n : v, count - n, out);
}

CVBS_SIMD_TABLE(cvbs_pack_kernels) = {.plane = plane, .triples = triples};
