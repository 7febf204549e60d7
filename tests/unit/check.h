/* The unit tests' assertions. A failed one prints its place and ends the test. */
#ifndef CVBS_TESTS_CHECK_H
#define CVBS_TESTS_CHECK_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check_that(condition, #condition, __FILE__, __LINE__)
#define CHECK_NEAR(value, wanted, tolerance) check_near(value, wanted, tolerance, #value, __FILE__, __LINE__)

static inline void check_that(bool holds, const char *text, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
        abort();
    }
}

static inline void check_near(double value, double wanted, double tolerance, const char *text,
                              const char *file, int line)
{
    if (!(fabs(value - wanted) <= tolerance)) {
        fprintf(stderr, "%s:%d: %s is %.9g, not %.9g within %g\n", file, line, text, value, wanted,
                tolerance);
        abort();
    }
}

#endif
