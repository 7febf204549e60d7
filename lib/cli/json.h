/* Values for jansson that always make valid JSON. */
#ifndef CVBS_CLI_JSON_H
#define CVBS_CLI_JSON_H

#include <jansson.h>

#include "dsp/stream.h"

/* Rounded to so many decimals; with none, an integer. NaN and infinity become null. */
json_t *cvbs_json_number(double value, int decimals);
/* Rounded to so many significant digits, for a value of any size such as an error rate. */
json_t *cvbs_json_significant(double value, int digits);
/* A byte that is not UTF-8 becomes the four characters \xNN. NULL becomes null. */
json_t *cvbs_json_text(const char *text);

struct cvbs_json_member {
    const char *name;
    json_t *value;
};

/* Takes the values over. The last member has no name. */
json_t *cvbs_json_object(const struct cvbs_json_member *members);

/* Writes the value, indented and with a newline, and releases it. NULL counts as lack of memory. */
bool cvbs_json_write(json_t *value, const struct cvbs_sink *sink, struct cvbs_error *error);

#endif
