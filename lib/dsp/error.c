#include "dsp/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE_BYTES = 64 };

bool cvbs_fail(struct cvbs_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    error->system = 0;
    return false;
}

bool cvbs_fail_system(struct cvbs_error *error, const char *action)
{
    int number = errno;
    cvbs_fail(error, "%s: %s", action, strerror(number));
    error->system = number;
    return false;
}

bool cvbs_fail_memory(struct cvbs_error *error)
{
    cvbs_fail(error, "out of memory");
    error->system = ENOMEM;
    return false;
}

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
