#include "cli/json.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { UTF8_LONGEST = 4, ESCAPE_CHARS = 4 };

json_t *cvbs_json_number(double value, int decimals)
{
    double scale = pow(10, decimals);
    double rounded = round(value * scale) / scale + 0.0; /* the sum makes 0 of -0 */
    if (!isfinite(rounded))
        return json_null();
    return decimals <= 0 && fabs(rounded) < 1e18 ? json_integer((json_int_t)rounded) : json_real(rounded);
}

json_t *cvbs_json_significant(double value, int digits)
{
    if (!isfinite(value))
        return json_null();
    char text[64];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return json_real(strtod(text, NULL));
}

/* The length of the character that starts here, or 0. jansson is the judge of what UTF-8 is. */
static size_t character_bytes(const char *text)
{
    for (size_t length = 1; length <= UTF8_LONGEST && text[length - 1]; length++) {
        json_t *character = json_stringn(text, length);
        if (character) {
            json_decref(character);
            return length;
        }
    }
    return 0;
}

json_t *cvbs_json_text(const char *text)
{
    if (!text)
        return json_null();
    char *valid = malloc(ESCAPE_CHARS * strlen(text) + 1);
    if (!valid)
        return NULL;
    size_t used = 0;
    while (*text) {
        size_t length = character_bytes(text);
        if (length)
            memcpy(valid + used, text, length);
        else
            snprintf(valid + used, ESCAPE_CHARS + 1, "\\x%02x", (unsigned char)*text);
        used += length ? length : ESCAPE_CHARS;
        text += length ? length : 1;
    }
    json_t *value = json_stringn(valid, used);
    free(valid);
    return value;
}

json_t *cvbs_json_object(const struct cvbs_json_member *members)
{
    json_t *object = json_object();
    for (; members->name; members++)
        if (json_object_set_new(object, members->name, members->value) != 0) {
            json_decref(object);
            object = NULL;
        }
    return object;
}

bool cvbs_json_write(json_t *value, const struct cvbs_sink *sink, struct cvbs_error *error)
{
    /* DBL_DIG digits give back exactly the decimals that a number was rounded to. */
    char *text = json_dumps(value, JSON_INDENT(2) | JSON_REAL_PRECISION(DBL_DIG));
    json_decref(value);
    if (!text)
        return cvbs_fail_memory(error);
    size_t length = strlen(text);
    text[length] = '\n';
    bool written = sink->write(sink->state, text, length + 1, error);
    free(text);
    return written;
}
