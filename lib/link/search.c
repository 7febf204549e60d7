#include "link/search.h"

#include "dsp/kernels/sieve.h"
#include "dsp/maths.h"

enum {
    BLOCK_BYTES = 1024,
    RIVALS_LIMIT = 64, /* bounds the work on a stream that is all imitations */
};

/* A bit for each position from `from` on that is still a candidate. */
struct block {
    uint64_t from, count;
    size_t size;
    uint8_t normal[BLOCK_BYTES + 8], inverted[BLOCK_BYTES + 8];
};

static bool sift(const struct cvbs_search *search, struct block *block, uint64_t distance_bits,
                 const struct cvbs_word *word, int errors)
{
    uint64_t place = block->from + distance_bits - search->window->first;
    struct cvbs_sieve_word wanted = {word->value, word->mask, errors};
    return search->sieve->sift(search->window->bytes + place / 8, (int)(place % 8), block->size, &wanted,
                               block->normal, block->inverted);
}

static bool sift_words(const struct cvbs_search *search, const struct cvbs_framing *framing, int words,
                       struct block *block)
{
    const uint64_t period = cvbs_framing_period_bits(framing);
    memset(block->normal, framing->polarity == CVBS_POLARITY_INVERTED ? 0 : 0xFF, block->size + 1);
    memset(block->inverted, framing->polarity == CVBS_POLARITY_NORMAL ? 0 : 0xFF, block->size + 1);
    for (uint64_t n = 0; n < (uint64_t)words; n++) {
        if (!sift(search, block, n * period, &framing->word, framing->errors))
            return false;
        if (n && framing->alternate.bits &&
            !sift(search, block, n * period - (uint64_t)framing->frame_bits, &framing->alternate, 0))
            return false;
    }
    return true;
}

static bool first_in_block(const struct cvbs_search *search, const struct cvbs_framing *framing,
                           const struct block *block, struct cvbs_candidate *found)
{
    for (uint64_t group = 0; group < block->count; group += 64) {
        uint64_t left = cvbs_bits_peek(block->normal, group) | cvbs_bits_peek(block->inverted, group);
        left &= cvbs_bits_first((int)CVBS_MIN(block->count - group, 64));
        while (left) {
            int n = __builtin_clzll(left);
            left ^= cvbs_bits_first(1) >> n;
            *found =
                (struct cvbs_candidate){block->from + group + n, !cvbs_bits_at(block->normal, group + n)};
            if (!framing->verify || framing->verify(search->window, *found, framing->lock))
                return true;
        }
    }
    return false;
}

bool cvbs_search_first(const struct cvbs_search *search, const struct cvbs_framing *framing, int words,
                       uint64_t from, uint64_t to, struct cvbs_candidate *found)
{
    const uint64_t step_bits = (uint64_t)8 * CVBS_SIEVE_STEP_BYTES;
    struct block block;
    /* Blocks start small, because the next candidate is often near. */
    for (uint64_t most = step_bits; from < to; most = CVBS_MIN(4 * most, (uint64_t)8 * BLOCK_BYTES)) {
        block.from = from;
        block.count = CVBS_MIN(to - from, most);
        block.size = (block.count + step_bits - 1) / step_bits * CVBS_SIEVE_STEP_BYTES;
        if (sift_words(search, framing, words, &block) && first_in_block(search, framing, &block, found))
            return true;
        from += block.count;
    }
    return false;
}

/* `rival` is the later of the two. */
static bool outlasts(const struct cvbs_search *search, const struct cvbs_framing *framing,
                     struct cvbs_candidate rival, struct cvbs_candidate best, bool prefer_inverted)
{
    struct cvbs_bit_window *window = search->window;
    for (int n = framing->lock; n < framing->lock + CVBS_SEARCH_DUEL_WORDS; n++) {
        uint64_t distance = (uint64_t)n * cvbs_framing_period_bits(framing);
        if (!cvbs_bit_window_need(window, rival.position + cvbs_framing_span_bits(framing, n + 1)))
            break;
        int theirs = cvbs_framing_errors(framing, window, rival.position + distance, rival.inverted);
        int ours = cvbs_framing_errors(framing, window, best.position + distance, best.inverted);
        if ((theirs <= framing->errors) != (ours <= framing->errors))
            return theirs < ours;
    }
    return rival.inverted == prefer_inverted && best.inverted != prefer_inverted;
}

struct cvbs_candidate cvbs_search_best(const struct cvbs_search *search, const struct cvbs_framing *framing,
                                       struct cvbs_candidate first, bool prefer_inverted)
{
    const uint64_t end = first.position + (uint64_t)framing->lock * cvbs_framing_period_bits(framing);
    cvbs_bit_window_need(search->window, end);
    const uint64_t to =
        CVBS_MIN(end, search->window->end) - cvbs_framing_span_bits(framing, framing->lock) + 1;
    struct cvbs_candidate best = first, rival = first;
    for (int n = 0; n < RIVALS_LIMIT; n++) {
        if (!cvbs_search_first(search, framing, framing->lock, rival.position + 1, to, &rival))
            break;
        if (outlasts(search, framing, rival, best, prefer_inverted))
            best = rival;
    }
    return best;
}

void cvbs_search_word(const struct cvbs_search *search, const struct cvbs_framing *framing,
                      struct cvbs_word *word)
{
    enum { STARTS = 4, FRAMES = 3 };
    struct cvbs_bit_window *window = search->window;
    const uint64_t period = cvbs_framing_period_bits(framing);
    for (uint64_t at = 0; at < STARTS * period && cvbs_bit_window_need(window, at + FRAMES * period); at++) {
        uint64_t bits = cvbs_bit_window_peek(window, at), changed = 0;
        for (uint64_t n = 1; n < FRAMES; n++)
            changed |= bits ^ cvbs_bit_window_peek(window, at + n * period);
        for (int inverted = 0; inverted <= 1 && !(changed & word->mask); inverted++)
            if (framing->verify(window, (struct cvbs_candidate){at, inverted}, FRAMES)) {
                word->value = (inverted ? ~bits : bits) & word->mask;
                return;
            }
    }
}
