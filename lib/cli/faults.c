#include "cli/faults.h"

#include <stdlib.h>
#include <string.h>

#include "analog/bit_faults.h"
#include "analog/channel.h"

static bool parse_part(const char *text, const struct cvbs_pair_part *part, struct cvbs_error *error)
{
    return cvbs_parse_number(text, part->unit, part->min, part->max, part->target, error);
}

bool cvbs_parse_pair(const char *argument, void *pair, struct cvbs_error *error)
{
    const struct cvbs_pair *parts = pair;
    const char *colon = strchr(argument, ':');
    if (!colon)
        return parts->both ? cvbs_fail(error, "give two numbers with a colon between them")
                           : parse_part(argument, &parts->first, error);
    char *first = strndup(argument, (size_t)(colon - argument));
    if (!first)
        return cvbs_fail_memory(error);
    bool parsed = parse_part(first, &parts->first, error) && parse_part(colon + 1, &parts->second, error);
    free(first);
    return parsed;
}

bool cvbs_parse_echo(const char *argument, void *channel, struct cvbs_error *error)
{
    struct cvbs_channel *faults = channel;
    if (faults->echo_count == CVBS_ECHOES_LIMIT)
        return cvbs_fail(error, "there can be %d echoes at most", CVBS_ECHOES_LIMIT);
    struct cvbs_echo *echo = &faults->echoes[faults->echo_count++];
    struct cvbs_pair pair = {{&echo->delay_s, -10, 10, "s"}, {&echo->gain, -1, 1, NULL}, .both = true};
    return cvbs_parse_pair(argument, &pair, error);
}

bool cvbs_parse_slip(const char *argument, void *faults, struct cvbs_error *error)
{
    struct cvbs_bit_faults *bits = faults;
    if (bits->slip_count == CVBS_SLIPS_LIMIT)
        return cvbs_fail(error, "there can be %d slips at most; --slips makes random ones", CVBS_SLIPS_LIMIT);
    double position = 0, lost = 1;
    struct cvbs_pair pair = {.first = {&position, 0, CVBS_WHOLE_LIMIT, NULL},
                             .second = {&lost, -1e9, 1e9, NULL}};
    if (!cvbs_parse_pair(argument, &pair, error))
        return false;
    bits->slips[bits->slip_count++] = (struct cvbs_slip){llround(position), llround(lost)};
    return true;
}
