#include "io/bytes.h"

#include <stdlib.h>

void cvbs_swap_words(const uint8_t *in, size_t count, uint8_t *out)
{
    typedef uint16_t words __attribute__((vector_size(16)));
    size_t at = 0;
    for (; at + sizeof(words) <= 2 * count; at += sizeof(words)) {
        words some;
        memcpy(&some, in + at, sizeof some);
        some = some << 8 | some >> 8;
        memcpy(out + at, &some, sizeof some);
    }
    for (; at < 2 * count; at += 2)
        cvbs_put_big(out + at, cvbs_get_little(in + at, 2), 2);
}

uint8_t *cvbs_buffer_room(struct cvbs_buffer *buffer, size_t more, struct cvbs_error *error)
{
    if (!buffer->bytes || more > buffer->capacity - buffer->size) {
        size_t capacity = buffer->size + buffer->size / 2 + more + 1;
        uint8_t *larger = capacity > more ? realloc(buffer->bytes, capacity) : NULL;
        if (!larger) {
            cvbs_fail_memory(error);
            return NULL;
        }
        buffer->bytes = larger;
        buffer->capacity = capacity;
    }
    return buffer->bytes + buffer->size;
}

bool cvbs_buffer_append(struct cvbs_buffer *buffer, const void *bytes, size_t size, struct cvbs_error *error)
{
    uint8_t *room = cvbs_buffer_room(buffer, size, error);
    if (!room)
        return false;
    memcpy(room, bytes, size);
    buffer->size += size;
    return true;
}

void cvbs_buffer_drop(struct cvbs_buffer *buffer, size_t size)
{
    buffer->size -= size;
    if (size)
        memmove(buffer->bytes, buffer->bytes + size, buffer->size);
}

void cvbs_subtract_words(const uint8_t *value, const uint8_t *other, size_t size_bytes, int depth,
                         uint8_t *out)
{
    typedef uint8_t bytes __attribute__((vector_size(16)));
    typedef uint16_t words __attribute__((vector_size(16)));
    /* Backwards, so that nothing is overwritten before it is used. */
    while (size_bytes >= sizeof(bytes)) {
        bytes left;
        bytes right;
        size_bytes -= sizeof(bytes);
        memcpy(&left, value + size_bytes, sizeof left);
        memcpy(&right, other + size_bytes, sizeof right);
        left = depth == 8 ? left - right : (bytes)((words)left - (words)right);
        memcpy(out + size_bytes, &left, sizeof left);
    }
    for (int width = depth / 8; size_bytes;) {
        size_bytes -= (size_t)width;
        cvbs_put_little(
            out + size_bytes,
            cvbs_get_little(value + size_bytes, width) - cvbs_get_little(other + size_bytes, width), width);
    }
}
