#include "io/pictures/deflate.h"

#include <libdeflate.h>

enum { LEVEL = 1 }; /* a decoded picture's noise leaves the slower levels almost nothing to find */

bool cvbs_deflate(const uint8_t *bytes, size_t size, struct cvbs_buffer *coded, struct cvbs_error *error)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    if (!compressor)
        return cvbs_fail_memory(error);
    size_t bound = libdeflate_zlib_compress_bound(compressor, size);
    uint8_t *room = cvbs_buffer_room(coded, bound, error);
    if (room)
        coded->size += libdeflate_zlib_compress(compressor, bytes, size, room, bound);
    libdeflate_free_compressor(compressor);
    return room != NULL;
}

void cvbs_subtract(const uint8_t *value, const uint8_t *other, size_t size_bytes, int depth, uint8_t *out)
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
