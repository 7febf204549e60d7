/* Where the thresholds of an imperfect converter lie: a bow over the whole range, and a scatter on each. */
#ifndef CVBS_ANALOG_LINEARITY_H
#define CVBS_ANALOG_LINEARITY_H

#include "dsp/random.h"

/*
 * Fills in how far each of up to 255 thresholds is from its place, in steps. The worst is `inl_lsb` away, and
 * the worst code is `dnl_lsb` too wide or narrow, except where the one figure forces the other higher.
 */
void cvbs_threshold_errors(double inl_lsb, double dnl_lsb, struct cvbs_random random, int count,
                           double *errors_lsb);

#endif
