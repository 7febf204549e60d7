/* Numbers in file headers, and a buffer that grows. */
#ifndef CVBS_IO_BYTES_H
#define CVBS_IO_BYTES_H

#include <stdint.h>
#include <string.h>

#include "dsp/error.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "samples are moved as the machine stores them");

static inline uint64_t cvbs_get_little(const uint8_t *bytes, int size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, (size_t)size);
    return value;
}

static inline uint64_t cvbs_get_big(const uint8_t *bytes, int size)
{
    return __builtin_bswap64(cvbs_get_little(bytes, size)) >> (64 - 8 * size);
}

/* These three return the place after what they put. */
static inline uint8_t *cvbs_put_bytes(uint8_t *at, const void *bytes, size_t size)
{
    memcpy(at, bytes, size);
    return at + size;
}

static inline uint8_t *cvbs_put_little(uint8_t *at, uint64_t value, int size)
{
    return cvbs_put_bytes(at, &value, (size_t)size);
}

static inline uint8_t *cvbs_put_big(uint8_t *at, uint64_t value, int size)
{
    return cvbs_put_little(at, __builtin_bswap64(value << (64 - 8 * size)), size);
}

/* Reverses the bytes of `count` 16-bit words; `out` may be `in`. */
void cvbs_swap_words(const uint8_t *in, size_t count, uint8_t *out);

/* out = value - other, in words of 8 or 16 bits. `out` may be `value`, and `other` may lie before it. */
void cvbs_subtract_words(const uint8_t *value, const uint8_t *other, size_t size_bytes, int depth,
                         uint8_t *out);

/* All zero is empty; free() its bytes. */
struct cvbs_buffer {
    uint8_t *bytes;
    size_t size, capacity;
};

/* Room for `more` bytes after the size, which stays as it is; NULL if there is no memory. */
uint8_t *cvbs_buffer_room(struct cvbs_buffer *buffer, size_t more, struct cvbs_error *error);
bool cvbs_buffer_append(struct cvbs_buffer *buffer, const void *bytes, size_t size, struct cvbs_error *error);
void cvbs_buffer_drop(struct cvbs_buffer *buffer, size_t size); /* from the front */

#endif
