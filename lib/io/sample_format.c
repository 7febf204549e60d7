#include "io/sample_format.h"

#include <string.h>

#include "dsp/maths.h"
#include "io/system.h"

struct named_format {
    const char *name;
    struct cvbs_sample_format format;
};

static const struct named_format containers[] = {
    {"wav", {.container = CVBS_CONTAINER_WAV}}, {"flac", {.container = CVBS_CONTAINER_FLAC}},
    {"lds", {.container = CVBS_CONTAINER_LDS}}, {"csv", {.container = CVBS_CONTAINER_CSV}},
    {"tbc", {.container = CVBS_CONTAINER_TBC}},
};

/* Beside the names of types and containers; the headerless ones are those of ld-decode and cxadc users. */
static const struct named_format other_extensions[] = {
    {"r8", {CVBS_CONTAINER_RAW, CVBS_U8}},
    {"r16", {CVBS_CONTAINER_RAW, CVBS_U16}},
    {"raw", {CVBS_CONTAINER_RAW, CVBS_S16}},
    {"rf", {CVBS_CONTAINER_RAW, CVBS_F32}},
    {"rf64", {.container = CVBS_CONTAINER_WAV}},
    {"tsv", {.container = CVBS_CONTAINER_CSV}},
    /* I and Q in turn, from software radios */
    {"cu8", {CVBS_CONTAINER_RAW, CVBS_U8}},
    {"cs8", {CVBS_CONTAINER_RAW, CVBS_S8}},
    {"cs16", {CVBS_CONTAINER_RAW, CVBS_S16}},
    {"cf32", {CVBS_CONTAINER_RAW, CVBS_F32}},
    {"cfile", {CVBS_CONTAINER_RAW, CVBS_F32}},
};

bool cvbs_input_format_named(const char *name, struct cvbs_sample_format *format)
{
    for (size_t n = 0; n < CVBS_COUNT(containers); n++) {
        if (strcmp(name, containers[n].name) == 0) {
            *format = containers[n].format;
            return true;
        }
    }
    *format = (struct cvbs_sample_format){.type = cvbs_type_named(name)};
    return format->type != CVBS_TYPE_UNKNOWN;
}

static bool can_write(enum cvbs_container container)
{
    return container <= CVBS_CONTAINER_FLAC;
}

bool cvbs_output_format_named(const char *name, struct cvbs_sample_format *format)
{
    return cvbs_input_format_named(name, format) && can_write(format->container);
}

struct cvbs_sample_format cvbs_sample_format_of_path(const char *path)
{
    for (enum cvbs_type type = CVBS_U8; type < CVBS_TYPE_COUNT; type++)
        if (cvbs_path_has_extension(path, cvbs_type_info(type)->name))
            return (struct cvbs_sample_format){CVBS_CONTAINER_RAW, type};
    for (size_t n = 0; n < CVBS_COUNT(containers); n++)
        if (cvbs_path_has_extension(path, containers[n].name))
            return containers[n].format;
    for (size_t n = 0; n < CVBS_COUNT(other_extensions); n++)
        if (cvbs_path_has_extension(path, other_extensions[n].name))
            return other_extensions[n].format;
    return (struct cvbs_sample_format){0};
}

struct cvbs_sample_format cvbs_output_format(struct cvbs_sample_format asked, const char *path,
                                             enum cvbs_type usual)
{
    struct cvbs_sample_format suggested = cvbs_sample_format_of_path(path);
    if (cvbs_path_has_extension(path, "raw")) /* says only that there is no header */
        suggested.type = CVBS_TYPE_UNKNOWN;
    if (asked.type && !can_write(suggested.container))
        suggested.container = CVBS_CONTAINER_RAW;
    if (!asked.container)
        asked.container = suggested.container ? suggested.container : CVBS_CONTAINER_RAW;
    if (!asked.type)
        asked.type = suggested.type ? suggested.type : usual;
    return asked;
}
