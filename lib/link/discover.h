/*
 * Finds the frame length and the word of an unknown stream: the shortest period at which a run of bits stays
 * put. It cannot tell the word from other fixed bits beside it, nor see a word that is spread over the frame.
 */
#ifndef CVBS_LINK_DISCOVER_H
#define CVBS_LINK_DISCOVER_H

#include "link/framing.h"

enum {
    CVBS_DISCOVER_SAMPLE_BITS = 1 << 23, /* of the stream's start are looked at */
    CVBS_DISCOVER_SHORTEST_BITS = 40,    /* of a frame; shorter periods are those of samples and fill */
    CVBS_DISCOVER_LONGEST_BITS = 1 << 16,
    CVBS_DISCOVER_WORD_BITS = 6, /* at least */
    CVBS_DISCOVER_FRAMES = 8,    /* at least */
};

struct cvbs_discovery {
    int frame_bits;
    struct cvbs_word word;
    uint64_t first_bit; /* of the first word that is in step with those found */
    double agreement;   /* the share of the frames compared that hold the word exactly */
};

bool cvbs_discover(const struct cvbs_bit_source *source, struct cvbs_discovery *found,
                   struct cvbs_error *error);

#endif
