/* Measures one sync pulse where one is expected:
 * its kind, its levels, and its edges to a fraction of a sample. */
#ifndef CVBS_SYNC_PULSE_H
#define CVBS_SYNC_PULSE_H

#include <stdbool.h>

#include "dsp/kernels/measure.h"
#include "dsp/span.h"

/* What the line clock expects of a line.
 * Levels are codes times the polarity, so sync is always the lowest. */
struct cvbs_clock {
    double position, period; /* in samples */
    float polarity;          /* -1 for an inverted signal */
    float tip, depth;        /* the sync's level, and how far blanking lies above it */
};

enum cvbs_pulse_kind { CVBS_PULSE_NONE, CVBS_PULSE_LINE, CVBS_PULSE_EQUALISING, CVBS_PULSE_BROAD };

/* What was found at the start of a line. */
struct cvbs_mark {
    struct cvbs_clock expected;
    enum cvbs_pulse_kind kind;
    bool timed;  /* `lead` is a real edge; inside an unserrated vertical sync there is none */
    bool jumped; /* the clock had to search for this pulse */
    double lead, trail;
    float front, tip, porch; /* before, in and after the pulse */
    float halves[2];         /* where a broad pulse in either half of the line would be */
};

/* The samples, and room for a line and a half of them. */
struct cvbs_gauge {
    struct cvbs_span span;
    const struct cvbs_measure_kernels *kernels;
    float *scratch;
};

/* Both line standards are within 1% of 64 us, so pulses can be measured before the standard is known. */
static inline double cvbs_microsecond(const struct cvbs_clock *clock)
{
    return clock->period / 64;
}

/* 0 at blanking, 1 at the sync tip. */
static inline float cvbs_lowness(const struct cvbs_clock *clock, float level)
{
    return 1 - (level - clock->tip) / clock->depth;
}

/* A line of which nothing is known. */
struct cvbs_mark cvbs_empty_mark(const struct cvbs_clock *clock);

void cvbs_measure_pulse(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock,
                        struct cvbs_mark *mark);

/* Looks half a line either way for something shaped like a line sync,
 * and takes position and levels from it. */
bool cvbs_find_pulse(const struct cvbs_gauge *gauge, struct cvbs_clock *clock);

/* The rms inside the sync at the clock's position, against its depth. */
float cvbs_tip_roughness(const struct cvbs_gauge *gauge, const struct cvbs_clock *clock);

#endif
