#include "io/pictures/deflate.h"

#include <libdeflate.h>
#include <stdlib.h>

#include "dsp/maths.h"

enum {
    BLOCK_BYTES = 1 << 17, /* has codes of its own, and stays in the cache between the two passes */
    WORD_BYTES = 8,        /* runs are looked for in whole words */
    RUN_LIMIT_BYTES = 256,
    END_OF_BLOCK = 256,
    SYMBOLS = 286,
    CODE_LIMIT_BITS = 14, /* four codes and a byte's remainder fit one store */
    HEADER_LIMIT_BYTES = 256,
};

struct code {
    uint16_t bits, length;
};

struct writer {
    uint8_t *at;
    uint64_t bits;
    unsigned count;
};

static inline void add_bits(struct writer *writer, uint64_t bits, unsigned count)
{
    writer->bits |= bits << writer->count;
    writer->count += count;
}

static inline void flush(struct writer *writer)
{
    cvbs_put_little(writer->at, writer->bits, sizeof writer->bits);
    writer->at += writer->count / 8;
    writer->bits >>= writer->count & ~7U;
    writer->count &= 7;
}

static unsigned reverse(unsigned bits, int length)
{
    unsigned reversed = 0;
    for (int n = 0; n < length; n++)
        reversed = reversed << 1 | (bits >> n & 1);
    return reversed;
}

static int compare(const void *one, const void *other)
{
    uint64_t left = *(const uint64_t *)one, right = *(const uint64_t *)other;
    return (left > right) - (left < right);
}

/* Huffman's lengths, with no weight below `floor`. Returns the longest. */
static int find_lengths(const uint32_t counts[SYMBOLS], uint32_t floor, struct code codes[SYMBOLS])
{
    uint64_t leaves[SYMBOLS]; /* the weight above the symbol */
    int count = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++)
        if (counts[symbol])
            leaves[count++] = (uint64_t)CVBS_MAX(counts[symbol], floor) << 16 | (uint64_t)symbol;
    qsort(leaves, (size_t)count, sizeof *leaves, compare);

    /* Leaves and then joints, each in rising order, so the two lightest are always at their fronts. */
    uint64_t weights[2 * SYMBOLS] = {0};
    int parents[2 * SYMBOLS] = {0}, depths[2 * SYMBOLS] = {0};
    for (int n = 0; n < count; n++)
        weights[n] = leaves[n] >> 16;
    for (int leaf = 0, joint = count, next = count; next < 2 * count - 1; next++) {
        for (int side = 0; side < 2; side++) {
            int child = leaf < count && (joint == next || weights[leaf] <= weights[joint]) ? leaf++ : joint++;
            weights[next] += weights[child];
            parents[child] = next;
        }
    }
    int longest = 0;
    for (int n = 2 * count - 3; n >= 0; n--) {
        depths[n] = depths[parents[n]] + 1;
        longest = CVBS_MAX(longest, depths[n]);
        if (n < count)
            codes[leaves[n] & UINT16_MAX].length = (uint16_t)depths[n];
    }
    return longest;
}

static void make_codes(const uint32_t counts[SYMBOLS], struct code codes[SYMBOLS])
{
    for (uint32_t floor = 4; find_lengths(counts, floor, codes) > CODE_LIMIT_BITS;)
        floor *= 2;
    unsigned next = 0;
    for (int length = 1; length <= CODE_LIMIT_BITS; length++, next *= 2)
        for (int symbol = 0; symbol < SYMBOLS; symbol++)
            if (codes[symbol].length == length)
                codes[symbol].bits = (uint16_t)reverse(next++, length);
}

/* Of zeros that repeat the byte before them, in whole words. */
static inline size_t run_bytes(const uint8_t *bytes, size_t at, size_t size)
{
    size_t run = 0;
    while (run < RUN_LIMIT_BYTES && at + run + WORD_BYTES <= size &&
           !cvbs_get_little(bytes + at + run, WORD_BYTES))
        run += WORD_BYTES;
    return run && at && !bytes[at - 1] ? run : 0;
}

static int run_extra_bits(size_t run)
{
    return CVBS_MAX(29 - __builtin_clz((unsigned)run - 3), 0);
}

static int run_symbol(size_t run)
{
    return END_OF_BLOCK + 1 + 4 * run_extra_bits(run) + (int)((run - 3) >> run_extra_bits(run));
}

static void count_symbols(const uint8_t *bytes, size_t size, uint32_t counts[SYMBOLS])
{
    uint32_t lanes[WORD_BYTES][END_OF_BLOCK] = {
        0}; /* apart, so that equal bytes do not wait for each other */
    size_t at = 0;
    while (at + WORD_BYTES <= size) {
        size_t run = run_bytes(bytes, at, size);
        if (run) {
            counts[run_symbol(run)]++;
            at += run;
            continue;
        }
#pragma GCC unroll 8
        for (int n = 0; n < WORD_BYTES; n++)
            lanes[n][bytes[at + n]]++;
        at += WORD_BYTES;
    }
    for (; at < size; at++)
        counts[bytes[at]]++;
    for (int n = 0; n < WORD_BYTES; n++)
        for (int symbol = 0; symbol < END_OF_BLOCK; symbol++)
            counts[symbol] += lanes[n][symbol];
    counts[END_OF_BLOCK] = 1;
}

/* The lengths go out in a plain four-bit code.
 * Of the two distances, only the first (one byte back) is used. */
static void put_header(struct writer *writer, const struct code codes[SYMBOLS], bool last)
{
    enum { DYNAMIC = 2, DISTANCES = 2, LENGTH_SYMBOLS = 19, REPEAT_SYMBOLS = 3 };
    add_bits(writer, last | DYNAMIC << 1, 3);
    add_bits(writer, (SYMBOLS - 257) | (DISTANCES - 1) << 5 | (LENGTH_SYMBOLS - 4) << 10, 14);
    for (int n = 0; n < LENGTH_SYMBOLS; n++) {
        add_bits(writer, n < REPEAT_SYMBOLS ? 0 : 4, 3);
        flush(writer);
    }
    for (int symbol = 0; symbol < SYMBOLS + DISTANCES; symbol++) {
        add_bits(writer, reverse(symbol < SYMBOLS ? codes[symbol].length : 1, 4), 4);
        flush(writer);
    }
}

static inline void add_code(struct writer *writer, struct code code)
{
    add_bits(writer, code.bits, code.length);
}

/* The writer goes by value, so that it stays in registers. */
static struct writer put_symbols(struct writer writer, const uint8_t *bytes, size_t size,
                                 const struct code codes[SYMBOLS])
{
    size_t at = 0;
    while (at + WORD_BYTES <= size) {
        size_t run = run_bytes(bytes, at, size);
        if (run) {
            int extra = run_extra_bits(run);
            add_code(&writer, codes[run_symbol(run)]);
            add_bits(&writer, (run - 3) & ((1U << extra) - 1),
                     (unsigned)extra + 1); /* and the distance's 0 */
            flush(&writer);
            at += run;
            continue;
        }
#pragma GCC unroll 8
        for (int n = 0; n < WORD_BYTES; n++) {
            add_code(&writer, codes[bytes[at + n]]);
            if (n % 4 == 3)
                flush(&writer);
        }
        at += WORD_BYTES;
    }
    for (; at <= size; at++) {
        add_code(&writer, codes[at < size ? bytes[at] : END_OF_BLOCK]);
        flush(&writer);
    }
    return writer;
}

bool cvbs_deflate(const uint8_t *bytes, size_t size, struct cvbs_buffer *coded, struct cvbs_error *error)
{
    struct writer writer = {.bits = 0x0178, .count = 16}; /* deflate, at the fastest level */
    for (size_t at = 0; at < size; at += BLOCK_BYTES) {
        size_t part = CVBS_MIN(size - at, BLOCK_BYTES);
        uint32_t counts[SYMBOLS] = {0};
        struct code codes[SYMBOLS] = {0};
        count_symbols(bytes + at, part, counts);
        make_codes(counts, codes);
        writer.at = cvbs_buffer_room(coded, HEADER_LIMIT_BYTES + part * CODE_LIMIT_BITS / 8, error);
        if (!writer.at)
            return false;
        put_header(&writer, codes, at + part == size);
        writer = put_symbols(writer, bytes + at, part, codes);
        coded->size = (size_t)(writer.at - coded->bytes);
    }
    coded->size += writer.count > 0;
    uint8_t sum[4];
    cvbs_put_big(sum, libdeflate_adler32(1, bytes, size), sizeof sum);
    return cvbs_buffer_append(coded, sum, sizeof sum, error);
}
