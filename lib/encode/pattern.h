/* Test patterns, as pictures that are fine enough for the encoder to keep their levels and frequencies. */
#ifndef CVBS_ENCODE_PATTERN_H
#define CVBS_ENCODE_PATTERN_H

#include "video/pixels.h"

enum cvbs_pattern { CVBS_BARS, CVBS_RAMP, CVBS_MULTIBURST, CVBS_CARD, CVBS_PATTERN_COUNT };

extern const char *const cvbs_pattern_names[CVBS_PATTERN_COUNT];

/* Replaces `picture`, which is zeroed at first and the caller's to free. */
bool cvbs_pattern_draw(enum cvbs_pattern pattern, const struct cvbs_standard *standard,
                       struct cvbs_picture *picture, struct cvbs_error *error);

#endif
