/* Parsers, for rows of an option table, of the faults that take two numbers. */
#ifndef CVBS_CLI_FAULTS_H
#define CVBS_CLI_FAULTS_H

#include "cli/option.h"

/* FIRST:SECOND. Each goes to its target; a second that is left out keeps its value. */
struct cvbs_pair {
    struct cvbs_pair_part {
        double *target, min, max;
        const char *unit;
    } first, second;
    bool both; /* the second must be given */
};

bool cvbs_parse_pair(const char *argument, void *pair, struct cvbs_error *error);
#define CVBS_PAIR(...)                                                                                       \
    .parse = cvbs_parse_pair, .target = &(struct cvbs_pair)                                                  \
    {                                                                                                        \
        __VA_ARGS__                                                                                          \
    }

/* These add one more to a struct cvbs_channel, and to a struct cvbs_bit_faults. */
bool cvbs_parse_echo(const char *argument, void *channel, struct cvbs_error *error);
bool cvbs_parse_slip(const char *argument, void *faults, struct cvbs_error *error);

#endif
