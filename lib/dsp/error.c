#include "dsp/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The parentheses around these names keep the analyser's macros away. */
bool(cvbs_fail)(struct cvbs_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    error->system = 0;
    return false;
}

bool(cvbs_fail_system)(struct cvbs_error *error, const char *action)
{
    int number = errno;
    cvbs_fail(error, "%s: %s", action, strerror(number));
    error->system = number;
    return false;
}

bool(cvbs_fail_memory)(struct cvbs_error *error)
{
    cvbs_fail(error, "out of memory");
    error->system = ENOMEM;
    return false;
}
