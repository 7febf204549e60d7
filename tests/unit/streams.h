/* Streams in memory for the tests of the transmission chain: awkward sources, sinks, and damage to bits. */
#ifndef CVBS_TESTS_STREAMS_H
#define CVBS_TESTS_STREAMS_H

#include "check.h"
#include "dsp/bits.h"
#include "dsp/random.h"
#include "dsp/stream.h"
#include "io/bytes.h"

static inline size_t below(struct cvbs_random *random, size_t limit)
{
    return cvbs_random_bits(random) % limit;
}

/* Gives its bytes in pieces of random size up to `largest`. */
struct pieces {
    struct cvbs_memory memory;
    size_t largest;
    struct cvbs_random random;
};

static inline ptrdiff_t read_piece(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    struct pieces *pieces = state;
    size_t piece = 1 + below(&pieces->random, pieces->largest);
    return cvbs_memory_source(&pieces->memory).read(&pieces->memory, bytes, CVBS_MIN(size, piece), error);
}

static inline struct cvbs_source in_pieces(struct pieces *pieces, const void *bytes, size_t size,
                                           size_t largest)
{
    *pieces = (struct pieces){{bytes, size, 0}, largest, {largest}};
    return (struct cvbs_source){.read = read_piece, .state = pieces};
}

static inline bool collect(void *buffer, const void *bytes, size_t size, struct cvbs_error *error)
{
    return size == 0 || cvbs_buffer_append(buffer, bytes, size, error);
}

static inline struct cvbs_sink into(struct cvbs_buffer *buffer)
{
    return (struct cvbs_sink){collect, buffer};
}

static inline bool same_bytes(const struct cvbs_buffer *one, const struct cvbs_buffer *other)
{
    return one->size == other->size && (one->size == 0 || memcmp(one->bytes, other->bytes, one->size) == 0);
}

/* With room for cvbs_bits_peek() at its end. */
static inline struct cvbs_buffer random_bytes(struct cvbs_random *random, size_t size)
{
    struct cvbs_buffer buffer = {calloc(size + 16, 1), size, size + 16};
    CHECK(buffer.bytes);
    for (size_t n = 0; n < size; n += 8)
        cvbs_bits_store(buffer.bytes + n, cvbs_random_bits(random));
    return buffer;
}

static inline void set_bit(uint8_t *bytes, size_t position, int bit)
{
    bytes[position / 8] =
        (uint8_t)((bytes[position / 8] & ~(0x80 >> position % 8)) | bit << (7 - position % 8));
}

static inline void add_errors(struct cvbs_buffer *bits, double rate, struct cvbs_random *random)
{
    for (size_t at = 0; rate > 0; at++) {
        at += (size_t)(log(1 - cvbs_random_uniform(random)) / log1p(-rate));
        if (at >= 8 * bits->size)
            break;
        bits->bytes[at / 8] ^= 0x80 >> at % 8;
    }
}

/* Takes `count` bits out at `position`, or for a negative count repeats those before. Makes a copy. */
static inline struct cvbs_buffer slipped(const struct cvbs_buffer *bits, size_t position, int count)
{
    const size_t total = 8 * bits->size - (size_t)count;
    struct cvbs_buffer out = {calloc(total / 8 + 16, 1), (total + 7) / 8, total / 8 + 16};
    CHECK(out.bytes);
    memcpy(out.bytes, bits->bytes, (position + 7) / 8);
    for (size_t n = position; n < total; n++)
        set_bit(out.bytes, n, cvbs_bits_at(bits->bytes, n + (size_t)count));
    return out;
}

#endif
