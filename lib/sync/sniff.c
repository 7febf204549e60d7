/*
 * Wide samples show in lanes of bytes that differ: the low byte is rougher than the high one and does not
 * follow it. Both are asked for, as noise alone undoes the second and sampling at 4fsc the first.
 */
#include "sync/sniff.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"

enum { PIECES = 48, PIECE_BYTES = 1024, BLOCK_BYTES = 64 };

/* Pieces from all over the input, so that they cover many parts of a line at any rate. */
struct excerpt {
    uint8_t bytes[PIECES * PIECE_BYTES];
    size_t size;
};

static void take_excerpt(const uint8_t *bytes, size_t size, struct excerpt *excerpt)
{
    excerpt->size = CVBS_MIN(size, sizeof excerpt->bytes) / 4 * 4;
    if (size <= sizeof excerpt->bytes) {
        memcpy(excerpt->bytes, bytes, excerpt->size);
        return;
    }
    size_t share = size / PIECES / 4;
    for (size_t piece = 0; piece < PIECES; piece++) {
        size_t stagger = piece * piece * 2654435761U % (share - PIECE_BYTES / 4 + 1);
        memcpy(excerpt->bytes + piece * PIECE_BYTES, bytes + 4 * (piece * share + stagger), PIECE_BYTES);
    }
}

/* Steps are taken modulo 256, so that the sign does not matter. */
static double roughness(const struct excerpt *in, size_t lane, size_t width)
{
    long sum = 0;
    for (size_t n = lane + width; n < in->size; n += width)
        sum += abs((int8_t)(in->bytes[n] - in->bytes[n - width]));
    return (double)sum;
}

/* Read with the wrong sign, a signal leaps across the whole range wherever it passes the middle. */
static double leaps(const struct excerpt *in, size_t lane, size_t width, int flip)
{
    int64_t sum = 0;
    for (size_t n = lane + width; n < in->size; n += width) {
        int step = (in->bytes[n] ^ flip) - (in->bytes[n - width] ^ flip);
        sum += (int64_t)step * step;
    }
    return (double)sum;
}

static bool is_signed(const struct excerpt *in, size_t top_lane, size_t width, bool if_alike)
{
    double as_unsigned = leaps(in, top_lane, width, 0), as_signed = leaps(in, top_lane, width, 0x80);
    return as_signed == as_unsigned ? if_alike : as_signed < as_unsigned;
}

static bool lanes_move_together(const struct excerpt *in, size_t lane, size_t other, size_t width)
{
    int flip = is_signed(in, other, width, false) ? 0x80 : 0;
    double apart = 0, sum = 0, power = 0, blocks = 0;
    for (size_t block = 0; block + BLOCK_BYTES <= in->size; block += BLOCK_BYTES) {
        int a = 0, b = 0;
        for (size_t n = block; n < block + BLOCK_BYTES; n += width) {
            a += in->bytes[n + lane] ^ flip;
            b += in->bytes[n + other] ^ flip;
        }
        apart += (double)(a - b) * (a - b);
        sum += a + b;
        power += (double)(a + b) * (a + b);
        blocks++;
    }
    return blocks == 0 || apart <= 0.03 * (power - sum * sum / blocks);
}

static bool lanes_differ(const struct excerpt *in, size_t lane, size_t width, double ratio)
{
    size_t other = lane + width / 2;
    double a = roughness(in, lane, width), b = roughness(in, other, width);
    return (a > ratio * b || b > ratio * a) && !lanes_move_together(in, lane, other, width);
}

/* 8-bit codes scaled by 257 fill both bytes alike. */
static bool bytes_are_doubled(const struct excerpt *in)
{
    for (size_t n = 0; n < in->size; n += 2)
        if (in->bytes[n] != in->bytes[n + 1])
            return false;
    return true;
}

static enum cvbs_type type_of_four(const struct excerpt *in)
{
    size_t unlikely = 0, zeros = 0;
    for (size_t n = 0; n < in->size; n += 4) {
        float value = 0;
        memcpy(&value, in->bytes + n, sizeof value);
        zeros += value == 0;
        unlikely += value != 0 && !(fabsf(value) > 1e-20F && fabsf(value) < 1e11F);
    }
    /* Integers whose top byte stays in that range still do not gather on a few exponents as floats do. */
    bool few_exponents = roughness(in, 3, 4) < 0.2 * roughness(in, 2, 4);
    size_t others = in->size / 4 - zeros;
    return unlikely <= others / (few_exponents ? 20 : 200) ? CVBS_F32 : CVBS_S32;
}

static enum cvbs_type type_of_two(const struct excerpt *in, enum cvbs_type hint)
{
    double first = roughness(in, 0, 2), second = roughness(in, 1, 2);
    /* With one byte unused either order reads the signal, unless the other byte carries a sign. */
    bool big_endian = second == 0 ? is_signed(in, 0, 2, false) : first > 0 && first < second;
    if (big_endian)
        return is_signed(in, 0, 2, hint == CVBS_S16 || hint == CVBS_S16BE) ? CVBS_S16BE : CVBS_U16BE;
    return is_signed(in, 1, 2, hint == CVBS_S16) ? CVBS_S16 : CVBS_U16;
}

enum cvbs_type cvbs_sniff_type(const uint8_t *bytes, size_t size, enum cvbs_type hint)
{
    struct excerpt in;
    take_excerpt(bytes, size, &in);
    if (lanes_differ(&in, 1, 4, 1.5) || lanes_differ(&in, 0, 4, 8))
        return type_of_four(&in);
    if (lanes_differ(&in, 0, 2, 1.25) || bytes_are_doubled(&in))
        return type_of_two(&in, hint);
    return is_signed(&in, 0, 1, hint == CVBS_S8) ? CVBS_S8 : CVBS_U8;
}
