/* Single Gaussian numbers, by Box and Muller's method. */
#ifndef CVBS_TESTS_NORMAL_H
#define CVBS_TESTS_NORMAL_H

#include "dsp/random.h"

static inline double random_normal(struct cvbs_random *random)
{
    double radius = sqrt(-2 * log(1 - cvbs_random_uniform(random)));
    return radius * cos(CVBS_TAU * cvbs_random_uniform(random));
}

#endif
