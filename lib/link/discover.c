/* The stream is folded into rows of a trial length;
 * a word then shows as neighbouring columns that hold still. */
#include "link/discover.h"

#include <stdlib.h>

#include "dsp/maths.h"
#include "dsp/memory.h"

enum {
    ANCHORS = 4,   /* places to fold from, in case of slips or a start without frames */
    NEAR_BITS = 8, /* a run of equal bits holds still for some rows at a length that is a little off */
    FOLD_ROWS = 256,
    FOLD_BITS = 1 << 18,        /* at least, where rows are short */
    FOLD_BUDGET_BITS = 1 << 30, /* ends the search in a stream that nearly repeats at every length */
    SAMPLE_BITS = 32,           /* columns that repeat within this are samples or fill, not a word */
    MOVING = 2,                 /* a column that is neither 0 nor 1 */
};
#define STILL_SHARE 0.875
#define FILL_SHARE 0.7

struct fold {
    const uint8_t *bytes;
    size_t sample_bits, anchor, rows;
    size_t best_bits;
    int width;
    int64_t budget_bits;
    int fill; /* the bit that most of the sample is, or MOVING */
    uint32_t ones[CVBS_DISCOVER_LONGEST_BITS];
    uint8_t columns[CVBS_DISCOVER_LONGEST_BITS], kept[CVBS_DISCOVER_LONGEST_BITS];
};

/* The bits that start a run of ones as long as the shortest word. */
static uint64_t runs_in(uint64_t bits)
{
    bits &= bits << 1 & bits << 2;
    return bits & bits << (CVBS_DISCOVER_WORD_BITS - 3);
}

/* A quick look at the first rows, which nearly all wrong lengths fail. */
static bool worth_folding(const struct fold *fold)
{
    const size_t width = (size_t)fold->width;
    for (size_t at = fold->anchor; at < fold->anchor + width; at += 64 - CVBS_DISCOVER_WORD_BITS) {
        const uint64_t top = cvbs_bits_peek(fold->bytes, at);
        uint64_t same = ~((top ^ cvbs_bits_peek(fold->bytes, at + width)) |
                          (top ^ cvbs_bits_peek(fold->bytes, at + 2 * width)));
        for (size_t row = 3; row < CVBS_DISCOVER_FRAMES && runs_in(same); row++)
            same &= ~(top ^ cvbs_bits_peek(fold->bytes, at + row * width));
        if (!runs_in(same))
            continue;
        const uint64_t filled = fold->fill == MOVING ? 0 : runs_in(fold->fill ? top : ~top);
        if (runs_in(same) & ~filled & ~runs_in(~(top ^ cvbs_bits_peek(fold->bytes, at + 8))))
            return true;
    }
    return false;
}

static void fold_columns(struct fold *fold)
{
    const size_t width = (size_t)fold->width;
    fold->rows = CVBS_MIN((fold->sample_bits - fold->anchor) / width, CVBS_MAX(FOLD_ROWS, FOLD_BITS / width));
    fold->budget_bits -= (int64_t)(fold->rows * width);
    memset(fold->ones, 0, width * sizeof *fold->ones);
    for (size_t row = 0, at = fold->anchor; row < fold->rows; row++)
        for (size_t column = 0; column < width; column++)
            fold->ones[column] += (uint32_t)cvbs_bits_at(fold->bytes, at++);
    /* With few rows, chance alone brings a column close to still. */
    size_t spare = (size_t)((1 - STILL_SHARE) * (double)(fold->rows - CVBS_DISCOVER_FRAMES));
    for (size_t column = 0; column < width; column++) {
        size_t ones = fold->ones[column];
        fold->columns[column] = ones <= spare ? 0 : ones >= fold->rows - spare ? 1 : MOVING;
    }
}

/* Rules out every stretch of columns that goes on repeating after `period` for longer than a word would. */
static void drop_repeats(struct fold *fold, int period)
{
    const int width = fold->width, long_enough = 2 * period + 8;
    for (int at = 0, run = 0; at < width + long_enough; at++) {
        run = fold->columns[at % width] == fold->columns[(at + period) % width] ? run + 1 : 0;
        if (run < long_enough)
            continue;
        for (int column = run == long_enough ? at + 1 - run : at + period; column <= at + period; column++)
            fold->kept[column % width] = MOVING;
    }
}

/* The length of the longest run of columns that are kept, going round the frame's end. */
static int longest_run(const struct fold *fold, int *start)
{
    int longest = 0;
    for (int at = 0, run = 0; at < 2 * fold->width && run < fold->width; at++) {
        run = fold->kept[at % fold->width] == MOVING ? 0 : run + 1;
        if (run > longest) {
            longest = run;
            *start = (at + 1 - run) % fold->width;
        }
    }
    return longest;
}

static float strays_in(const struct fold *fold, int column)
{
    size_t ones = fold->ones[column % fold->width];
    return (float)CVBS_MIN(ones, fold->rows - ones);
}

/* Bit errors touch all columns alike. One that moves clearly more than the rest is a flag beside the word. */
static void drop_restless(struct fold *fold, int start, int length)
{
    float strays[CVBS_WORD_BITS_LIMIT];
    const int count = CVBS_MIN(length, CVBS_WORD_BITS_LIMIT);
    for (int n = 0; n < count; n++)
        strays[n] = strays_in(fold, start + n);
    const float most = 2 * cvbs_quantile(strays, (size_t)count, 0.5) + 4;
    for (int column = 0; column < fold->width; column++)
        if (strays_in(fold, column) > most)
            fold->kept[column] = MOVING;
}

static void describe(const struct fold *fold, int start, int length, struct cvbs_discovery *found)
{
    const size_t width = (size_t)fold->width;
    *found = (struct cvbs_discovery){.frame_bits = fold->width, .word.bits = CVBS_MIN(length, 64)};
    found->word.mask = cvbs_bits_first(found->word.bits);
    for (int n = 0; n < found->word.bits; n++)
        found->word.value |= (uint64_t)fold->kept[(start + n) % fold->width] << (63 - n);
    size_t first = fold->anchor + (size_t)start, matches = 0;
    for (size_t row = 0; row + 1 < fold->rows; row++)
        matches += !cvbs_word_errors(&found->word, cvbs_bits_peek(fold->bytes, first + row * width));
    found->agreement = (double)matches / (double)(fold->rows - 1);
    first %= width;
    while (first < fold->anchor && cvbs_word_errors(&found->word, cvbs_bits_peek(fold->bytes, first)))
        first += width;
    found->first_bit = first;
}

/* Keeps what it finds if that has more bits to show for it than the best so far. */
static void try_fold(struct fold *fold, struct cvbs_discovery *found)
{
    if (fold->anchor + (size_t)fold->width * CVBS_DISCOVER_FRAMES > fold->sample_bits || !worth_folding(fold))
        return;
    fold_columns(fold);
    memcpy(fold->kept, fold->columns, (size_t)fold->width);
    for (int period = 8; period <= SAMPLE_BITS; period += 8)
        drop_repeats(fold, period);
    int start = 0, length = longest_run(fold, &start);
    drop_restless(fold, start, length);
    length = longest_run(fold, &start);
    if (length < CVBS_DISCOVER_WORD_BITS || (size_t)length * fold->rows <= fold->best_bits)
        return;
    fold->best_bits = (size_t)length * fold->rows;
    describe(fold, start, length, found);
}

static bool try_lengths(struct fold *fold, struct cvbs_discovery *found)
{
    double ones = 0;
    for (size_t at = 0; at < fold->sample_bits; at += 64)
        ones += cvbs_bits_count(cvbs_bits_peek(fold->bytes, at)) / (double)fold->sample_bits;
    fold->fill = ones > FILL_SHARE ? 1 : ones < 1 - FILL_SHARE ? 0 : MOVING;
    fold->budget_bits = FOLD_BUDGET_BITS;
    for (fold->width = CVBS_DISCOVER_SHORTEST_BITS;
         fold->width <= CVBS_DISCOVER_LONGEST_BITS && fold->budget_bits > 0; fold->width++) {
        if (fold->best_bits && fold->width > found->frame_bits + NEAR_BITS)
            break;
        for (size_t n = 0; n < ANCHORS; n++) {
            fold->anchor = fold->sample_bits / ANCHORS * n;
            try_fold(fold, found);
        }
    }
    return fold->best_bits > 0;
}

bool cvbs_discover(const struct cvbs_bit_source *source, struct cvbs_discovery *found,
                   struct cvbs_error *error)
{
    struct cvbs_bit_window window;
    struct fold *fold = NULL;
    if (cvbs_bit_window_open(&window, source, CVBS_DISCOVER_SAMPLE_BITS, error) &&
        (cvbs_bit_window_need(&window, CVBS_DISCOVER_SAMPLE_BITS) || !window.failed))
        fold = cvbs_allocate(1, sizeof *fold, error);
    bool done = false;
    if (fold) {
        fold->bytes = window.bytes;
        fold->sample_bits = CVBS_MIN(window.end, (uint64_t)CVBS_DISCOVER_SAMPLE_BITS);
        memset(window.bytes + (fold->sample_bits + 7) / 8, 0, CVBS_BIT_WINDOW_SLACK_BYTES);
        done = try_lengths(fold, found) ||
               cvbs_fail(error,
                         "no word of %d bits or more returns in %d frames of %d to %d bits; check --unpacked "
                         "and --subchannel",
                         CVBS_DISCOVER_WORD_BITS, CVBS_DISCOVER_FRAMES, CVBS_DISCOVER_SHORTEST_BITS,
                         CVBS_DISCOVER_LONGEST_BITS);
    }
    free(fold);
    cvbs_bit_window_close(&window);
    return done;
}
