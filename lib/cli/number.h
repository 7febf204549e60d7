/*
 * Numbers as users write them: 0.7, 40e6, 28.636M, 20n. The whole text must be the number, and a finite one.
 * The tools never call setlocale(), so the decimal mark is always a point.
 */
#ifndef CVBS_CLI_NUMBER_H
#define CVBS_CLI_NUMBER_H

#include "dsp/error.h"
#include "video/standard.h"

/* The largest limit for a whole number: doubles hold every one up to here. */
#define CVBS_WHOLE_LIMIT 1e15

/* A rate in hertz or, as in 4fsc, in multiples of a subcarrier that may not be known yet. Both 0: none. */
struct cvbs_rate {
    double hz, subcarriers;
};

/* 0 if no rate was given. Without a standard, fsc is PAL's. */
double cvbs_rate_hz(struct cvbs_rate rate, const struct cvbs_standard *standard);

/* `unit` may follow the number and its prefix (p n u m k M G), or be NULL. */
bool cvbs_parse_number(const char *text, const char *unit, double min, double max, double *value,
                       struct cvbs_error *error);
bool cvbs_parse_integer(const char *text, int64_t min, int64_t max, int64_t *value, struct cvbs_error *error);
bool cvbs_parse_rate(const char *text, double min_hz, double max_hz, struct cvbs_rate *rate,
                     struct cvbs_error *error);

/* Up to `capacity` numbers, as in 0:1.4 or 3,1,1. Returns how many, or 0 with the error set. */
int cvbs_parse_numbers(const char *text, char separator, const char *unit, double min, double max,
                       double *values, int capacity, struct cvbs_error *error);

#endif
