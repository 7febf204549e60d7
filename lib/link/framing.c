#include "link/framing.h"

#include "link/link_frame.h"
#include "link/slots_frame.h"

const struct cvbs_framing cvbs_framings[CVBS_FRAMING_COUNT] = {
    [CVBS_FRAMING_SLOTS] = {.name = "slots",
                            .word = CVBS_WORD(CVBS_SLOTS_WORD, 32),
                            .frame_bits = 8 * CVBS_SLOTS_FRAME_BYTES,
                            .lock = 2, /* the shortest stream has two frames */
                            .lose = 4,
                            .errors = 2},
    [CVBS_FRAMING_LINK] = {.name = "link",
                           .word = CVBS_WORD(CVBS_LINK_WORD, 8),
                           .frame_bits = 8 * CVBS_LINK_FRAME_BYTES,
                           .bit_hz = CVBS_LINK_BIT_HZ,
                           .lock = 3,
                           .lose = 4,
                           .verify = cvbs_link_verify},
    [CVBS_FRAMING_CLASSIC] = {.name = "classic",
                              .word = CVBS_WORD(CVBS_LINK_WORD, 8),
                              .frame_bits = 8 * CVBS_LINK_FRAME_BYTES,
                              .bit_hz = CVBS_LINK_BIT_HZ,
                              .lock = 3,
                              .lose = 4,
                              .polarity = CVBS_POLARITY_NORMAL,
                              .one_candidate = true},
    /* The attached sync marker of CCSDS 131.0-B. The length is a mission's own; 1024 bytes is common. */
    [CVBS_FRAMING_CCSDS] = {.name = "ccsds",
                            .word = CVBS_WORD(0x1ACFFC1D, 32),
                            .frame_bits = 8192,
                            .lock = 3,
                            .lose = 4,
                            .errors = 3},
    /* G.706: x0011011, then x1 in the next frame, then x0011011 again;
     * three wrong signals in a row lose it. */
    [CVBS_FRAMING_E1] = {.name = "e1",
                         .word = {0x1BULL << 56, 0x7FULL << 56, 8},
                         .alternate = {1ULL << 62, 1ULL << 62, 2},
                         .frame_bits = 256,
                         .bit_hz = 2048e3,
                         .lock = 2,
                         .lose = 3,
                         .polarity = CVBS_POLARITY_NORMAL},
};

bool cvbs_framing_check(const struct cvbs_framing *framing, struct cvbs_error *error)
{
    int counted = cvbs_bits_count(framing->word.mask);
    if (framing->frame_bits < framing->word.bits || framing->frame_bits > CVBS_FRAME_BITS_LIMIT)
        return cvbs_fail(error, "a frame has from the word's %d to %d bits, not %d", framing->word.bits,
                         CVBS_FRAME_BITS_LIMIT, framing->frame_bits);
    if (framing->lock < 1 || framing->lock > CVBS_RUN_LIMIT || framing->lose < 1 ||
        framing->lose > CVBS_RUN_LIMIT)
        return cvbs_fail(error, "lock and loss take from 1 to %d words", CVBS_RUN_LIMIT);
    if (framing->errors < 0 || 2 * framing->errors >= counted)
        return cvbs_fail(error, "with %d errors a word of %d bits matches anything; give --errors %d or less",
                         framing->errors, counted, (counted - 1) / 2);
    return true;
}
