/* Repeatable random numbers (SplitMix64): the same seed gives the same run on every machine. */
#ifndef CVBS_DSP_RANDOM_H
#define CVBS_DSP_RANDOM_H

#include <stdint.h>

#include "dsp/maths.h"

struct cvbs_random {
    uint64_t state; /* any seed will do */
};

static inline uint64_t cvbs_random_bits(struct cvbs_random *random)
{
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

/* From 0 up to, but not including, 1. */
static inline double cvbs_random_uniform(struct cvbs_random *random)
{
    return (double)(cvbs_random_bits(random) >> 11) * 0x1p-53;
}

/* Each `use` of one seed gets numbers of its own, so that adding a fault leaves the others as they were. */
struct cvbs_random cvbs_random_for(uint64_t seed, const char *use);
/* How many trials pass before one with this chance succeeds; longer than any stream for a chance of 0. */
int64_t cvbs_random_gap(struct cvbs_random *random, double chance);

#endif
