#include "io/numbered_name.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH_LIMIT = 20 }; /* the digits of the largest number */

bool cvbs_numbered_name(const char *pattern, int64_t number, char name[PATH_MAX], bool *numbered,
                        struct cvbs_error *error)
{
    size_t length = 0;
    *numbered = false;
    for (const char *at = pattern; *at; at++) {
        if (length + WIDTH_LIMIT + 1 >= PATH_MAX)
            return cvbs_fail(error, "the name is too long");
        size_t digits = *at == '%' ? strspn(at + 1, "0123456789") : 0;
        if (*at != '%' || at[1 + digits] != 'd') {
            name[length++] = *at;
            at += at[0] == '%' && at[1] == '%';
            continue;
        }
        long width = strtol(at + 1, NULL, 10);
        if (*numbered)
            return cvbs_fail(error, "the name has more than one %%d; write %%%% for a percent sign");
        if (width > WIDTH_LIMIT)
            return cvbs_fail(error, "the number in the name may have up to %d digits", WIDTH_LIMIT);
        length += (size_t)snprintf(name + length, PATH_MAX - length, "%0*" PRId64, (int)width, number);
        *numbered = true;
        at += 1 + digits;
    }
    name[length] = '\0';
    return true;
}
