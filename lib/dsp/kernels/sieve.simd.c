/* Bit-sliced: a vector holds one bit of the word's test for each of its positions. */
#include "dsp/kernels/sieve.h"

#include "dsp/kernels/simd.h"

enum { COUNT_PLANES = 7 }; /* for up to 64 errors */

/* One bit of the word: where it lies, and the masks that shift bytes within wider lanes. */
struct tap {
    int byte, shift;
    uint32_t own_bits, flip;
};

struct taps {
    struct tap tap[64];
    int count;
};

static void list_taps(const struct cvbs_sieve_word *word, int shift, struct taps *taps)
{
    taps->count = 0;
    for (int n = 0; n < 64 && word->mask << n; n++)
        if (word->mask << n >> 63)
            taps->tap[taps->count++] = (struct tap){
                .byte = (shift + n) / 8,
                .shift = (shift + n) % 8,
                .own_bits = (0xFFU << (shift + n) % 8 & 0xFF) * 0x01010101U,
                .flip = word->value << n >> 63 ? UINT32_MAX : 0,
            };
}

SIMD_INLINE bool any(vuint bits)
{
    uint64_t words[LANES / 2], sum = 0;
    memcpy(words, &bits, sizeof bits);
#pragma GCC unroll 8
    for (int n = 0; n < LANES / 2; n++)
        sum |= words[n];
    return sum != 0;
}

SIMD_INLINE vuint wrong_bits(const uint8_t *bytes, const struct tap *tap)
{
    vuint own = (vuint)vload_shorts(bytes + tap->byte) << tap->shift;
    vuint next = (vuint)vload_shorts(bytes + tap->byte + 1) >> (8 - tap->shift);
    return ((own & tap->own_bits) | (next & ~tap->own_bits)) ^ tap->flip;
}

SIMD_INLINE void test_exactly(const uint8_t *bytes, const struct taps *taps, vuint *normal, vuint *inverted)
{
    for (int n = 0; n < taps->count; n++) {
        vuint wrong = wrong_bits(bytes, &taps->tap[n]);
        *normal &= ~wrong;
        *inverted &= wrong;
        if (n % 16 == 15 && !any(*normal | *inverted))
            return;
    }
}

SIMD_INLINE vuint count_exceeds(const vuint *planes, int limit)
{
    vuint exceeds = {0};
#pragma GCC unroll 8
    for (int n = 0; n < COUNT_PLANES; n++)
        exceeds = limit >> n & 1 ? exceeds & planes[n] : exceeds | planes[n];
    return exceeds;
}

SIMD_INLINE void test_with_errors(const uint8_t *bytes, const struct taps *taps, int errors, vuint *normal,
                                  vuint *inverted)
{
    vuint planes[COUNT_PLANES] = {0};
    for (int n = 0; n < taps->count; n += 2) {
        vuint one = wrong_bits(bytes, &taps->tap[n]);
        vuint other = n + 1 < taps->count ? wrong_bits(bytes, &taps->tap[n + 1]) : (vuint){0};
        vuint carry = (one & other) | ((one ^ other) & planes[0]);
        planes[0] ^= one ^ other;
#pragma GCC unroll 8
        for (int plane = 1; plane < COUNT_PLANES; plane++) {
            vuint onward = planes[plane] & carry;
            planes[plane] ^= carry;
            carry = onward;
        }
    }
    *normal &= ~count_exceeds(planes, errors);
    *inverted &= count_exceeds(planes, taps->count - errors - 1);
}

static bool sift(const uint8_t *bytes, int shift, size_t size, const struct cvbs_sieve_word *word,
                 uint8_t *normal, uint8_t *inverted)
{
    struct taps taps;
    list_taps(word, shift, &taps);
    vuint left = {0};
    for (size_t n = 0; n < size; n += sizeof left) {
        vuint upright = (vuint)vload_shorts(normal + n), flipped = (vuint)vload_shorts(inverted + n);
        if (!any(upright | flipped))
            continue;
        if (word->errors)
            test_with_errors(bytes + n, &taps, word->errors, &upright, &flipped);
        else
            test_exactly(bytes + n, &taps, &upright, &flipped);
        memcpy(normal + n, &upright, sizeof upright);
        memcpy(inverted + n, &flipped, sizeof flipped);
        left |= upright | flipped;
    }
    return any(left);
}

CVBS_SIMD_TABLE(cvbs_sieve_kernels) = {.sift = sift};
