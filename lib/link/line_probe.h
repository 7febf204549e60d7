/*
 * Finds the clock, code and levels of a two-level signal from a stretch of it, so that the decoder starts in
 * lock. Bits whose runs all have a common factor look like a slower signal, unless the format gives the rate.
 */
#ifndef CVBS_LINK_LINE_PROBE_H
#define CVBS_LINK_LINE_PROBE_H

#include "link/line_code.h"

struct cvbs_line_clock {
    enum cvbs_line_code code;
    double chip_samples;
    double start;            /* of a bit, within half a bit of the stretch's; sample n covers n to n + 1 */
    float centre, amplitude; /* the levels are their sum and their difference */
    size_t edges;            /* that it was measured on; 0 for a steady level, which shows no clock */
};

struct cvbs_line_probe;

struct cvbs_line_probe *cvbs_line_probe_open(struct cvbs_error *error);
void cvbs_line_probe_close(struct cvbs_line_probe *probe);

/* False where there is no such signal, or none that settles what `format` leaves open. */
bool cvbs_line_probe(struct cvbs_line_probe *probe, const float *samples, size_t count,
                     const struct cvbs_line_format *format, struct cvbs_line_clock *clock);

#endif
