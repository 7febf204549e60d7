/* A frame alignment word of up to 64 bits, some of which may not count. */
#ifndef CVBS_LINK_WORD_H
#define CVBS_LINK_WORD_H

#include "dsp/bits.h"
#include "dsp/error.h"

enum { CVBS_WORD_BITS_LIMIT = 64 };

struct cvbs_word {
    uint64_t value, mask; /* the first bit is bit 63; the value is 0 outside the mask */
    int bits;
};

#define CVBS_WORD(value, bits)                                                                               \
    {                                                                                                        \
        (uint64_t)(value) << (64 - (bits)), UINT64_MAX << (64 - (bits)), (bits)                              \
    }

/* Binary with x for a bit that does not count, or 0x and hex. Fills the struct cvbs_word at `word`. */
bool cvbs_word_parse(const char *text, void *word, struct cvbs_error *error);
/* In binary. */
const char *cvbs_word_text(const struct cvbs_word *word, char text[CVBS_WORD_BITS_LIMIT + 1]);

/* The bits that count and differ from the first of `bits`. */
static inline int cvbs_word_errors(const struct cvbs_word *word, uint64_t bits)
{
    return cvbs_bits_count((bits ^ word->value) & word->mask);
}

/* The bits in which the word contradicts itself `shift` bits later, from 1 on. With none, it can overlap. */
static inline int cvbs_word_distance(const struct cvbs_word *word, int shift)
{
    return cvbs_bits_count((word->value ^ word->value << shift) & word->mask & word->mask << shift);
}

#endif
