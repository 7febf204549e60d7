#include "cli/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"

enum { NUMBER_CHARS = 64 };

static const struct {
    char letter;
    int exponent;
} prefixes[] = {{'p', -12}, {'n', -9}, {'u', -6}, {'m', -3}, {'k', 3}, {'K', 3}, {'M', 6}, {'G', 9}};

static bool is_unit_or_nothing(const char *text, const char *unit)
{
    return !*text || (unit && strcmp(text, unit) == 0);
}

/* The power of ten that the text after the digits stands for. */
static bool read_suffix(const char *suffix, const char *unit, int *exponent)
{
    *exponent = 0;
    if (is_unit_or_nothing(suffix, unit))
        return true;
    for (size_t n = 0; n < CVBS_COUNT(prefixes); n++)
        if (*suffix == prefixes[n].letter)
            *exponent = prefixes[n].exponent;
    return *exponent != 0 && is_unit_or_nothing(suffix + 1, unit);
}

/* A prefix is rewritten as an exponent, so that 28.636M and 28.636e6 round to the same double. */
static bool read_number(const char *text, const char *unit, double *value)
{
    size_t length = strspn(text, "+-.0123456789eE");
    int exponent = 0;
    if (length == 0 || length >= NUMBER_CHARS || !read_suffix(text + length, unit, &exponent))
        return false;
    char plain[2 * NUMBER_CHARS];
    snprintf(plain, sizeof plain, exponent ? "%.*se%d" : "%.*s", (int)length, text, exponent);
    char *end = NULL;
    *value = strtod(plain, &end);
    return *end == '\0';
}

/* Large and small limits read better with a prefix: 250M. */
static const char *show_limit(double value, char text[NUMBER_CHARS])
{
    snprintf(text, NUMBER_CHARS, "%.10g", value);
    if (fabs(value) >= 1e-3 && fabs(value) < 1e5)
        return text;
    for (size_t n = 0; n < CVBS_COUNT(prefixes); n++) {
        double scaled = value / pow(10, prefixes[n].exponent);
        if (prefixes[n].letter != 'K' && fabs(scaled) > 0.999999 && fabs(scaled) < 999.999999)
            snprintf(text, NUMBER_CHARS, "%.10g%c", scaled, prefixes[n].letter);
    }
    return text;
}

static bool check_range(const char *text, double value, double min, double max, struct cvbs_error *error)
{
    if (isfinite(value) && value >= min && value <= max)
        return true;
    char low[NUMBER_CHARS], high[NUMBER_CHARS];
    return cvbs_fail(error, "%s is out of range; give %s to %s", text, show_limit(min, low),
                     show_limit(max, high));
}

bool cvbs_parse_number(const char *text, const char *unit, double min, double max, double *value,
                       struct cvbs_error *error)
{
    if (!read_number(text, unit, value))
        return cvbs_fail(error, "'%.40s' is not a number; write it like 12, 0.5, 1e-4 or 40M", text);
    return check_range(text, *value, min, max, error);
}

bool cvbs_parse_integer(const char *text, int64_t min, int64_t max, int64_t *value, struct cvbs_error *error)
{
    double number = 0;
    if (!read_number(text, NULL, &number) || number != floor(number))
        return cvbs_fail(error, "'%.40s' is not a whole number", text);
    if (!check_range(text, number, (double)min, fmin((double)max, CVBS_WHOLE_LIMIT), error))
        return false;
    *value = (int64_t)number;
    return true;
}

double cvbs_rate_hz(struct cvbs_rate rate, const struct cvbs_standard *standard)
{
    if (!standard)
        standard = cvbs_standard_named("pal");
    return rate.hz + rate.subcarriers * cvbs_ratio_value(standard->subcarrier_hz);
}

bool cvbs_parse_rate(const char *text, double min_hz, double max_hz, struct cvbs_rate *rate,
                     struct cvbs_error *error)
{
    *rate = (struct cvbs_rate){0};
    if (strcmp(text, "fsc") == 0)
        rate->subcarriers = 1;
    else if (!read_number(text, "Hz", &rate->hz) && !read_number(text, "fsc", &rate->subcarriers))
        return cvbs_fail(error, "'%.40s' is not a rate; write it like 40e6, 28.636M, 192k or 4fsc", text);
    return check_range(text, cvbs_rate_hz(*rate, NULL), min_hz, max_hz, error);
}

int cvbs_parse_numbers(const char *text, char separator, const char *unit, double min, double max,
                       double *values, int capacity, struct cvbs_error *error)
{
    const char *next = text;
    for (int count = 0; count < capacity; count++) {
        size_t length = strcspn(next, (char[]){separator, '\0'});
        char item[2 * NUMBER_CHARS];
        snprintf(item, sizeof item, "%.*s", (int)length, next);
        if (!cvbs_parse_number(item, unit, min, max, &values[count], error))
            return 0;
        if (!next[length])
            return count + 1;
        next += length + 1;
    }
    return cvbs_fail(error, "'%.40s' has more than %d numbers", text, capacity);
}
