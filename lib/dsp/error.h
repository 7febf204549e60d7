/* How the library reports failure: a function returns false or NULL and leaves one line of text here. */
#ifndef CVBS_DSP_ERROR_H
#define CVBS_DSP_ERROR_H

#include <stdbool.h>
#include <stddef.h>

struct cvbs_error {
    char text[512]; /* "cause; what to do"; the tool puts its own name and the file's in front */
    int system;     /* errno where the system refused, else 0 */
};

/* These return false, so that a caller can write `return cvbs_fail(...)`. */
bool cvbs_fail(struct cvbs_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool cvbs_fail_system(struct cvbs_error *error, const char *action); /* "action: strerror(errno)" */
bool cvbs_fail_memory(struct cvbs_error *error);

/* The static analyser sees one file at a time, and would follow paths on which a failure returned true. */
#ifdef __clang_analyzer__
static inline __attribute__((unused)) bool cvbs_known_false(bool result)
{
    (void)result;
    return false;
}
#define cvbs_fail(...) cvbs_known_false(cvbs_fail(__VA_ARGS__))
#define cvbs_fail_system(error, action) cvbs_known_false(cvbs_fail_system(error, action))
#define cvbs_fail_memory(error) cvbs_known_false(cvbs_fail_memory(error))
#endif

#endif
