#include "link/bit_window.h"

#include <inttypes.h>
#include <stdlib.h>

#include "dsp/memory.h"

enum { READ_BYTES = 1 << 17 }; /* stays in the second-level cache */

bool cvbs_bit_window_open(struct cvbs_bit_window *window, const struct cvbs_bit_source *source,
                          uint64_t span_bits, struct cvbs_error *error)
{
    /* Twice the span, so that no byte is moved more than about once. */
    *window = (struct cvbs_bit_window){
        .source = *source, .error = error, .capacity_bytes = 2 * (span_bits / 8 + 2) + READ_BYTES};
    window->bytes = cvbs_allocate(window->capacity_bytes + CVBS_BIT_WINDOW_SLACK_BYTES, 1, error);
    window->raw = cvbs_allocate(READ_BYTES, 1, error);
    return window->bytes && window->raw;
}

void cvbs_bit_window_close(struct cvbs_bit_window *window)
{
    free(window->bytes);
    free(window->raw);
}

static void make_room(struct cvbs_bit_window *window)
{
    size_t held = (window->end - window->first + 7) / 8;
    if (held + READ_BYTES <= window->capacity_bytes)
        return;
    size_t dropped = ((window->keep < window->end ? window->keep : window->end) - window->first) / 8;
    memmove(window->bytes, window->bytes + dropped, held - dropped);
    window->first += 8 * dropped;
}

/* Appends up to eight bits, given in the low end of `bits`. */
static void append(struct cvbs_bit_window *window, unsigned bits, int count)
{
    uint8_t *last = window->bytes + (window->end - window->first) / 8;
    int used = (int)(window->end % 8);
    unsigned pair = (last[0] & 0xFF00U >> used) << 8 | bits << (16 - used - count);
    last[0] = (uint8_t)(pair >> 8);
    last[1] = (uint8_t)pair;
    window->end += (uint64_t)count;
}

static bool append_unpacked(struct cvbs_bit_window *window, size_t size)
{
    size_t n = 0;
    for (uint64_t eight = 0; n + 8 <= size; n += 8) {
        memcpy(&eight, window->raw + n, sizeof eight);
        if (eight & 0xFEFEFEFEFEFEFEFEU)
            break;
        append(window, (unsigned)(le64toh(eight) * 0x8040201008040201U >> 56), 8); /* gathers the low bits */
    }
    for (; n < size; n++) {
        if (window->raw[n] > 1)
            return cvbs_fail(window->error,
                             "byte %" PRIu64 " is %d, not a bit; leave out --unpacked for packed bits",
                             window->end, window->raw[n]);
        append(window, window->raw[n], 1);
    }
    return true;
}

static void append_picked(struct cvbs_bit_window *window, size_t size)
{
    const unsigned picked = window->source.picked;
    uint8_t gathered[256] = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        for (unsigned bit = 0x80; bit; bit >>= 1)
            if (picked & bit)
                gathered[byte] = (uint8_t)(gathered[byte] << 1 | !!(byte & bit));
    const int count = cvbs_bits_count(picked);
    for (size_t n = 0; n < size; n++)
        append(window, gathered[window->raw[n]], count);
}

static bool read_more(struct cvbs_bit_window *window)
{
    const struct cvbs_bit_source *source = &window->source;
    if (source->flush && !source->flush(source->flush_state, window->error))
        return false;
    make_room(window);
    bool plain = !source->unpacked && !source->picked;
    uint8_t *place = plain ? window->bytes + (window->end - window->first) / 8 : window->raw;
    ptrdiff_t size = source->bytes.read(source->bytes.state, place, READ_BYTES, window->error);
    window->ended = size <= 0;
    if (window->ended)
        return size == 0;
    if (source->unpacked)
        return append_unpacked(window, (size_t)size);
    if (plain)
        window->end += 8 * (uint64_t)size;
    else
        append_picked(window, (size_t)size);
    return true;
}

void cvbs_bit_window_read(struct cvbs_bit_window *window)
{
    if (!read_more(window))
        window->ended = window->failed = true;
}

void cvbs_bit_window_copy(const struct cvbs_bit_window *window, uint64_t position, size_t count, bool invert,
                          uint8_t *out)
{
    const uint8_t *from = window->bytes + (position - window->first) / 8;
    const size_t size = (count + 7) / 8;
    const unsigned shift = position % 8;
    const uint64_t own_bits = (0xFFU << shift & 0xFF) * 0x0101010101010101U, flip = invert ? UINT64_MAX : 0;
    for (size_t n = 0; n < size; n += 8) {
        uint64_t own = 0, next = 0;
        memcpy(&own, from + n, sizeof own);
        memcpy(&next, from + n + 1, sizeof next);
        own = ((own << shift & own_bits) | (next >> (8 - shift) & ~own_bits)) ^ flip;
        memcpy(out + n, &own, sizeof own);
    }
    if (count % 8)
        out[size - 1] &= 0xFF00U >> count % 8;
}
