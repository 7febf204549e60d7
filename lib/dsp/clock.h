/* Time for timeouts and progress. */
#ifndef CVBS_DSP_CLOCK_H
#define CVBS_DSP_CLOCK_H

#include <time.h>

/* From an arbitrary start; it never goes back. */
static inline double cvbs_clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
