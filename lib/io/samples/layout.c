/*
 * Each layout judges stretches of the input in turn, until one is sure or all are ruled out. A wrong find
 * would spoil an input that the receiver can read, so each test also names the signals that it must not take.
 */
#include "io/samples/layout.h"

#include <limits.h>
#include <stdlib.h>

#include "dsp/maths.h"
#include "io/bytes.h"

enum {
    PERIOD_BYTES = 24, /* whole samples of every layout */
    FIRST_STRETCH_BYTES = 768 * PERIOD_BYTES,
    SIGNAL_LIMIT_BYTES = 1 << 19,
    SILENCE_LIMIT_BYTES = 1 << 23,
    EVIDENCE = 64, /* telling samples that it takes to be sure */
};

enum verdict { UNDECIDED, RULED_OUT, SURE };

struct stretch {
    const uint8_t *bytes;
    size_t size;
};

struct candidate {
    enum verdict (*judge)(struct stretch stretch, const struct candidate *candidate);
    enum cvbs_type type;
    int packed_bits, channels;
};

long cvbs_roughness(const uint8_t *bytes, size_t size, size_t stride)
{
    long sum = 0;
    for (size_t at = stride; at < size; at += stride)
        sum += abs((int8_t)(bytes[at] - bytes[at - stride]));
    return sum * (long)stride;
}

/* Of the double whose upper half is this word. */
static int exponent_of(uint32_t word)
{
    return (int)(word >> 20 & 0x7FF) - 1023;
}

/*
 * Floats, and s16 near half a volt, make likely doubles too; but then both halves of the eight bytes do.
 * A double's lower half is noise, or has only the three bits that a float had.
 */
static enum verdict judge_doubles(struct stretch stretch, const struct candidate *candidate)
{
    enum { LEAST = -130, LOUD = -6, MOST = 33, BELOW_FLOAT_BITS = 0x1FFFFFFF };
    (void)candidate;
    size_t likely = 0, wild = 0, loud = 0, likely_halves = 0;
    uint32_t in_any = 0, in_all = INT32_MAX;
    for (size_t at = 0; at < stretch.size; at += sizeof(double)) {
        uint32_t lower = (uint32_t)cvbs_get_little(stretch.bytes + at, 4);
        uint32_t upper = (uint32_t)cvbs_get_little(stretch.bytes + at + 4, 4) & INT32_MAX;
        bool is_likely = exponent_of(upper) >= LEAST && exponent_of(upper) <= MOST;
        likely += is_likely;
        wild += !is_likely && (upper || lower);
        likely_halves +=
            lower & BELOW_FLOAT_BITS && exponent_of(lower) >= LEAST && exponent_of(lower) <= MOST;
        if (is_likely && exponent_of(upper) >= LOUD) {
            loud++;
            in_any |= upper;
            in_all &= upper;
        }
    }
    if (100 * wild > likely || 4 * likely_halves > 3 * (stretch.size / sizeof(double)))
        return RULED_OUT;
    bool varied = in_any != in_all;
    return loud >= EVIDENCE && varied && 16 * loud > likely && 2 * likely_halves < likely ? SURE : UNDECIDED;
}

/* Of every third byte from `first` on: how many differ by `least` or more from the one `apart` before. */
static long count_steps(struct stretch stretch, size_t first, size_t apart, int least)
{
    long count = 0;
    for (size_t at = first + apart; at < stretch.size; at += 3)
        count += abs((int8_t)(stretch.bytes[at] - stretch.bytes[at - apart])) >= least;
    return count;
}

static long lane_roughness(struct stretch stretch, size_t first, size_t stride)
{
    return cvbs_roughness(stretch.bytes + first, stretch.size - first, stride);
}

/* Of the smoothest place in samples of 1, 2 or 4 bytes. */
static long least_usual_roughness(struct stretch stretch)
{
    long least = LONG_MAX;
    for (size_t stride = 1; stride <= sizeof(float); stride *= 2) {
        for (size_t first = 0; first < stride; first++) {
            long roughness = lane_roughness(stretch, first, stride);
            least = CVBS_MIN(least, roughness);
        }
    }
    return least;
}

/*
 * The third bytes are smoother than those of any other width, and when they move, the bytes below them are
 * noise or unused. In bytes at three times a subcarrier, all three are smooth; in I/Q on such a carrier, they
 * repeat after six.
 */
static enum verdict judge_triples(struct stretch stretch, const struct candidate *candidate)
{
    enum { TOP = 2, SMOOTH_CODES = 24, LEAP_CODES = 96 }; /* a random step is 64, and one in four a leap */
    (void)candidate;
    long top = lane_roughness(stretch, TOP, 3), rough = top + top / 2, usual = least_usual_roughness(stretch);
    if (usual <= rough) /* strong chroma can look like noise in every width */
        return usual < SMOOTH_CODES * (long)stretch.size ? RULED_OUT : UNDECIDED;
    long below = 0;
    long moves = count_steps(stretch, TOP, 3, 1);
    for (size_t lane = 0; lane < TOP; lane++) {
        long roughness = lane_roughness(stretch, lane, 3);
        long leaps =
            CVBS_MIN(count_steps(stretch, lane, 3, LEAP_CODES), count_steps(stretch, lane, 6, LEAP_CODES));
        if (roughness > rough && leaps >= EVIDENCE && 8 * leaps > moves)
            return SURE;
        below += roughness;
    }
    return below == 0 && moves >= EVIDENCE ? SURE : UNDECIDED;
}

/* Two's complement numbers of `bits`, each in the low end of a word of `bytes`. */
struct words {
    struct stretch stretch;
    size_t bytes;
    int bits;
};

struct extent {
    int lowest, highest;
};

static int number_at(struct words words, size_t at)
{
    int sign = 1 << (words.bits - 1);
    return ((int)cvbs_get_little(words.stretch.bytes + at, 2) ^ sign) - sign;
}

static bool upper_bits_are_clear(struct words words)
{
    for (size_t at = 0; at < words.stretch.size; at += words.bytes)
        if (cvbs_get_little(words.stretch.bytes + at, (int)words.bytes) >> words.bits)
            return false;
    return true;
}

/* Of the means of `run` samples. */
static struct extent extent_of(struct words words, int run)
{
    struct extent extent = {0};
    for (size_t at = 0; at + (size_t)run * words.bytes <= words.stretch.size;) {
        int sum = 0;
        for (int n = 0; n < run; n++, at += words.bytes)
            sum += number_at(words, at);
        extent = (struct extent){CVBS_MIN(extent.lowest, sum / run), CVBS_MAX(extent.highest, sum / run)};
    }
    return extent;
}

/* Changes of sign: all, those by a small step, and those that are shorter by way of the range's ends. */
struct crossings {
    int all, gentle, wrapped;
};

static struct crossings count_crossings(struct words words, int small_step)
{
    struct crossings crossings = {0};
    for (size_t at = words.bytes; at < words.stretch.size; at += words.bytes) {
        int before = number_at(words, at - words.bytes), here = number_at(words, at);
        if ((before < 0) == (here < 0))
            continue;
        crossings.all++;
        crossings.gentle += abs(here - before) <= small_step;
        crossings.wrapped += abs(here - before) > 1 << (words.bits - 1);
    }
    return crossings;
}

/*
 * A signed signal glides through 0 and dwells on both sides of it. An unsigned one goes through the middle of
 * its range, which is the signed one's ends; or it leaps from rail to rail, which is only noise about 0.
 * With a silent second channel, s16 is the same case in words of four bytes.
 */
static enum verdict judge_signed(struct stretch stretch, const struct candidate *candidate)
{
    enum { SYNC_SAMPLES = 32, LEAST_CODES = 128 };
    struct words words = {stretch, 2 * (size_t)candidate->channels,
                          candidate->packed_bits ? candidate->packed_bits : 16};
    if (!upper_bits_are_clear(words))
        return RULED_OUT;
    struct extent peaks = extent_of(words, 1), levels = extent_of(words, SYNC_SAMPLES);
    int span = peaks.highest - peaks.lowest;
    struct crossings crossings = count_crossings(words, span / 8);
    if (EVIDENCE * crossings.wrapped > crossings.all)
        return RULED_OUT;
    bool dwells = 2 * (levels.highest - levels.lowest) > span && -16 * levels.lowest > span &&
                  16 * peaks.highest > span;
    bool glides = crossings.all >= EVIDENCE && 32 * crossings.gentle > crossings.all;
    return span >= LEAST_CODES && dwells && glides ? SURE : UNDECIDED;
}

static const struct candidate candidates[] = {
    {judge_doubles, CVBS_F32, 64, 1}, {judge_triples, CVBS_S32, 24, 1}, {judge_signed, CVBS_S16, 10, 1},
    {judge_signed, CVBS_S16, 12, 1},  {judge_signed, CVBS_S16, 14, 1},  {judge_signed, CVBS_S16, 0, 2},
};

/* Takes those that it rules out from the set `open`, and returns one that it is sure of, or NULL. */
static const struct candidate *judge_all(struct stretch stretch, unsigned *open)
{
    for (size_t n = 0; n < CVBS_COUNT(candidates); n++) {
        enum verdict verdict = *open >> n & 1 ? candidates[n].judge(stretch, &candidates[n]) : RULED_OUT;
        if (verdict == SURE)
            return &candidates[n];
        if (verdict == RULED_OUT)
            *open &= ~(1U << n);
    }
    return NULL;
}

/* Shorter at the input's end, and empty after it or on an error, which the next read meets again. */
static struct stretch peek_stretch(struct cvbs_input *input, size_t offset, size_t size)
{
    struct cvbs_error ignored;
    const uint8_t *bytes = NULL;
    ptrdiff_t got = cvbs_input_peek(input, offset + size, &bytes, &ignored) - (ptrdiff_t)offset;
    return got > 0 ? (struct stretch){bytes + offset, (size_t)(got - got % PERIOD_BYTES)}
                   : (struct stretch){0};
}

struct cvbs_raw_layout cvbs_find_raw_layout(struct cvbs_input *input)
{
    unsigned open = (1U << CVBS_COUNT(candidates)) - 1;
    size_t offset = 0, signal_bytes = 0;
    while (open && signal_bytes < SIGNAL_LIMIT_BYTES && offset < SILENCE_LIMIT_BYTES) {
        struct stretch stretch = peek_stretch(input, offset, FIRST_STRETCH_BYTES + signal_bytes);
        if (!stretch.size)
            break;
        offset += stretch.size;
        if (memcmp(stretch.bytes, stretch.bytes + PERIOD_BYTES, stretch.size - PERIOD_BYTES) == 0)
            continue;
        signal_bytes += stretch.size;
        const struct candidate *found = judge_all(stretch, &open);
        if (found)
            return (struct cvbs_raw_layout){.format = {CVBS_CONTAINER_RAW, found->type, found->packed_bits},
                                            .channels = found->channels};
    }
    return (struct cvbs_raw_layout){.silent = signal_bytes == 0};
}
