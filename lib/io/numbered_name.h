/* Names of numbered files, such as frame-%04d.png. The pattern is parsed here and never given to printf. */
#ifndef CVBS_IO_NUMBERED_NAME_H
#define CVBS_IO_NUMBERED_NAME_H

#include <limits.h>
#include <stdint.h>

#include "dsp/error.h"

/*
 * Puts the number for the pattern's one %d, %Nd or %0Nd, padded with zeros, and % for %%. Any other percent
 * sign stands for itself. `numbered` tells whether there was a place for the number.
 */
bool cvbs_numbered_name(const char *pattern, int64_t number, char name[PATH_MAX], bool *numbered,
                        struct cvbs_error *error);

#endif
