#include "dsp/memory.h"

#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE_BYTES = 64, HUGE_PAGE_BYTES = 2 << 20 };

void *cvbs_allocate(size_t count, size_t size, struct cvbs_error *error)
{
    size_t bytes = 0;
    void *memory = NULL;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        posix_memalign(&memory, CACHE_LINE_BYTES, bytes ? bytes : 1) != 0) {
        cvbs_fail_memory(error);
        return NULL;
    }
    return memset(memory, 0, bytes);
}

void *cvbs_allocate_bulk(size_t *size, struct cvbs_error *error)
{
    /* Touching a huge page costs about as much as touching a tenth of its small ones. */
    size_t alignment = *size >= HUGE_PAGE_BYTES / 4 ? HUGE_PAGE_BYTES : CACHE_LINE_BYTES;
    size_t bytes = (*size / alignment + 1) * alignment;
    void *memory = NULL;
    if (bytes < *size || posix_memalign(&memory, alignment, bytes) != 0) {
        cvbs_fail_memory(error);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE_BYTES)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    *size = bytes;
    return memory;
}
