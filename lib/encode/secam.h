/* SECAM's frequency modulation with both pre-emphases,
 * done on the complex envelope around the bell's centre. */
#ifndef CVBS_ENCODE_SECAM_H
#define CVBS_ENCODE_SECAM_H

#include <stdbool.h>

#include "video/standard.h"

/*
 * Takes `count` points of V on a red line or U on a blue one in `u`, the first `first_s` into the line.
 * Leaves the subcarrier as u sin + v cos of the bell's centre frequency, with an amplitude of 1 at that
 * frequency.
 */
void cvbs_secam_modulate(const struct cvbs_standard *standard, bool red, double first_s, double point_hz,
                         float *u, float *v, int count);

#endif
