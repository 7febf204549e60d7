/* How a stream is framed and when it counts as aligned; the table of the framings that have a name. */
#ifndef CVBS_LINK_FRAMING_H
#define CVBS_LINK_FRAMING_H

#include "link/bit_window.h"
#include "link/word.h"

enum { CVBS_FRAME_BITS_LIMIT = 1 << 22, CVBS_RUN_LIMIT = 32 /* of `lock` and `lose` */ };

enum cvbs_polarity { CVBS_POLARITY_AUTO, CVBS_POLARITY_NORMAL, CVBS_POLARITY_INVERTED };

/* Where a frame may start. */
struct cvbs_candidate {
    uint64_t position;
    bool inverted;
};

struct cvbs_framing {
    const char *name;
    struct cvbs_word word; /* opens a frame */
    int frame_bits;
    double bit_hz;  /* 0 where the format has no rate of its own */
    int lock, lose; /* matches and misses in a row */
    int errors;     /* in a word that still matches */
    enum cvbs_polarity polarity;
    bool one_candidate; /* the search is blind while it confirms a match */
    /* If it has bits, every other frame opens with this instead. It counts for the lock only. */
    struct cvbs_word alternate;
    /* Optional: whether the content bears out a candidate whose words match. It may read `lock` frames. */
    bool (*verify)(struct cvbs_bit_window *window, struct cvbs_candidate candidate, int lock);
};

enum {
    CVBS_FRAMING_SLOTS,
    CVBS_FRAMING_LINK,
    CVBS_FRAMING_OWN_COUNT,
    CVBS_FRAMING_CLASSIC = CVBS_FRAMING_OWN_COUNT,
    CVBS_FRAMING_CCSDS,
    CVBS_FRAMING_E1,
    CVBS_FRAMING_COUNT,
};
extern const struct cvbs_framing cvbs_framings[CVBS_FRAMING_COUNT];

/* Fails where the numbers pass their limits or do not go together. */
bool cvbs_framing_check(const struct cvbs_framing *framing, struct cvbs_error *error);

/* From one word to the next. */
static inline uint64_t cvbs_framing_period_bits(const struct cvbs_framing *framing)
{
    return (uint64_t)framing->frame_bits * (framing->alternate.bits ? 2 : 1);
}

/* From a candidate to the end of the last of so many words. */
static inline uint64_t cvbs_framing_span_bits(const struct cvbs_framing *framing, int words)
{
    return (uint64_t)(words - 1) * cvbs_framing_period_bits(framing) + (uint64_t)framing->word.bits;
}

/* In the word at a place that the window holds. */
static inline int cvbs_framing_errors(const struct cvbs_framing *framing,
                                      const struct cvbs_bit_window *window, uint64_t position, bool inverted)
{
    uint64_t bits = cvbs_bit_window_peek(window, position);
    return cvbs_word_errors(&framing->word, inverted ? ~bits : bits);
}

#endif
