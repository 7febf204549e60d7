/* The clamp and the gain control: blanking from each back porch, gain from the depth of sync. */
#ifndef CVBS_SYNC_LEVELS_H
#define CVBS_SYNC_LEVELS_H

#include "dsp/stream.h"
#include "sync/pulse.h"
#include "video/field.h"

/* Sets blank_code, blank_drift and codes_per_volt of placed lines that start with a field. */
void cvbs_level_lines(const struct cvbs_standard *standard, const struct cvbs_mark *marks, int count,
                      struct cvbs_line *lines);

/* Puts in their place the levels that the source's metadata states, if it does. */
void cvbs_take_stated_levels(const struct cvbs_source *source, const struct cvbs_standard *standard,
                             struct cvbs_line *lines, int count);

#endif
