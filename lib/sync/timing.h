/* Places the lines of a field from all its marks at once:
 * sync noise is averaged out, wobble and jumps are kept. */
#ifndef CVBS_SYNC_TIMING_H
#define CVBS_SYNC_TIMING_H

#include "sync/pulse.h"
#include "video/field.h"

/* Sets start, length_samples, has_sync and after_jump of `count` lines, at most CVBS_SERIES_LIMIT. */
void cvbs_place_lines(const struct cvbs_mark *marks, int count, struct cvbs_line *lines);

#endif
