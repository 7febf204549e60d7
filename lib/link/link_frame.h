/*
 * One frame of the 8.448 Mbit/s picture and sound link: half a line and one sound sample. cvbs-formats(5) has
 * every bit. A frame's index counts through eight pictures, and its header alone gives it.
 */
#ifndef CVBS_LINK_LINK_FRAME_H
#define CVBS_LINK_LINK_FRAME_H

#include "link/framing.h"

enum {
    CVBS_LINK_WORD = 0xB8, /* 10111000 cannot overlap itself */
    CVBS_LINK_FRAME_BYTES = 132,
    CVBS_LINK_FRAME_PIXELS = 128,
    CVBS_LINK_SIDE = 256,
    CVBS_LINK_PICTURE_FRAMES = 512,
    CVBS_LINK_CYCLE_FRAMES = 8 * CVBS_LINK_PICTURE_FRAMES,
    CVBS_LINK_FRAME_HZ = 8000,
    CVBS_LINK_BIT_HZ = 8 * CVBS_LINK_FRAME_BYTES * CVBS_LINK_FRAME_HZ,
    /* The body is what follows the header: the sound sample, then the pixels. */
    CVBS_LINK_BODY_AT = 3,
    CVBS_LINK_BODY_BYTES = 1 + CVBS_LINK_FRAME_PIXELS,
};

#define CVBS_LINK_PICTURE_S ((double)CVBS_LINK_PICTURE_FRAMES / CVBS_LINK_FRAME_HZ)

struct cvbs_link_header {
    int index; /* from 0 up to a cycle */
    bool scrambled;
    bool opening; /* the sender starts with this frame, whose index is 0 */
};

/* The control word and the line number, as a 16-bit number. */
unsigned cvbs_link_header_bits(struct cvbs_link_header header);
/* False where the frame's check bits fit neither mode. */
bool cvbs_link_header_read(const uint8_t *frame, struct cvbs_link_header *header);

static inline int cvbs_link_frames_between(int earlier_index, int later_index)
{
    return (later_index - earlier_index + CVBS_LINK_CYCLE_FRAMES) % CVBS_LINK_CYCLE_FRAMES;
}

/* Where the frame's body starts in the scrambler's sequence. */
static inline uint64_t cvbs_link_scrambler_offset(int index)
{
    return (uint64_t)index * CVBS_LINK_BODY_BYTES;
}

/* The pixels' top bits are spare and sent as 0. Counts those that are not, in a descrambled body. */
int cvbs_link_spare_errors(const uint8_t *body);
/* Whether they are few. In a scrambled frame that is true only at the right alignment and index. */
bool cvbs_link_body_fits(const uint8_t *body);

/* For a framing: a frame of the candidate's fits its scrambled header, or all headers count upwards. */
bool cvbs_link_verify(struct cvbs_bit_window *window, struct cvbs_candidate candidate, int lock);

#endif
