#include "dsp/stream.h"

#include <string.h>

ptrdiff_t cvbs_source_fill(const struct cvbs_source *source, void *bytes, size_t size,
                           struct cvbs_error *error)
{
    size_t filled = 0;
    while (filled < size) {
        ptrdiff_t got = source->read(source->state, (char *)bytes + filled, size - filled, error);
        if (got < 0)
            return -1;
        if (got == 0)
            break;
        filled += (size_t)got;
    }
    return (ptrdiff_t)filled;
}

static ptrdiff_t read_memory(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    (void)error;
    struct cvbs_memory *memory = state;
    size_t left = memory->size - memory->offset;
    size_t count = size < left ? size : left;
    if (count)
        memcpy(bytes, (const char *)memory->bytes + memory->offset, count);
    memory->offset += count;
    return (ptrdiff_t)count;
}

static bool seek_memory(void *state, uint64_t offset_bytes, struct cvbs_error *error)
{
    (void)error;
    struct cvbs_memory *memory = state;
    memory->offset = offset_bytes < memory->size ? (size_t)offset_bytes : memory->size;
    return true;
}

struct cvbs_source cvbs_memory_source(struct cvbs_memory *memory)
{
    return (struct cvbs_source){
        .read = read_memory, .seek = seek_memory, .state = memory, .size_bytes = memory->size};
}
