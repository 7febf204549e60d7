/* A moving window on a stream of bits, addressed by their position in it. It reads only when it must. */
#ifndef CVBS_LINK_BIT_WINDOW_H
#define CVBS_LINK_BIT_WINDOW_H

#include "dsp/bits.h"
#include "dsp/stream.h"

/* So many bytes may be read past the window's end; what they hold means nothing. */
enum { CVBS_BIT_WINDOW_SLACK_BYTES = 128 };

struct cvbs_bit_source {
    struct cvbs_source bytes;
    bool unpacked;  /* each byte is one bit, 0 or 1 */
    uint8_t picked; /* else the bits of each byte that make the stream; 0 is all of them */
    /* Optional: called before each read, which may wait, so that the caller can write out what it holds. */
    bool (*flush)(void *state, struct cvbs_error *error);
    void *flush_state;
};

struct cvbs_bit_window {
    struct cvbs_bit_source source;
    struct cvbs_error *error;
    uint64_t first, end; /* the bits held; `first` starts a byte */
    uint64_t keep;       /* set by the caller: the bits before it may go */
    bool ended, failed;  /* a failure also ends it */
    uint8_t *bytes, *raw;
    size_t capacity_bytes;
};

/* The caller will need at most `span_bits` from `keep` on. Later failures are left in `error`. */
bool cvbs_bit_window_open(struct cvbs_bit_window *window, const struct cvbs_bit_source *source,
                          uint64_t span_bits, struct cvbs_error *error);
void cvbs_bit_window_close(struct cvbs_bit_window *window);
void cvbs_bit_window_read(struct cvbs_bit_window *window);

/* Reads until the bits before `end` are held. False if the stream ends or fails sooner. */
static inline bool cvbs_bit_window_need(struct cvbs_bit_window *window, uint64_t end)
{
    while (window->end < end && !window->ended)
        cvbs_bit_window_read(window);
    return window->end >= end;
}

static inline uint64_t cvbs_bit_window_peek(const struct cvbs_bit_window *window, uint64_t position)
{
    return cvbs_bits_peek(window->bytes, position - window->first);
}

/* Copies bits that are held and pads the last byte with zeros. Up to 8 more bytes are overwritten. */
void cvbs_bit_window_copy(const struct cvbs_bit_window *window, uint64_t position, size_t count, bool invert,
                          uint8_t *out);

#endif
