/* The constants of SECAM's frequency modulation (BT.470), which encoder and decoder share. */
#ifndef CVBS_VIDEO_SECAM_H
#define CVBS_VIDEO_SECAM_H

#include <stdbool.h>

#include "video/standard.h"

#define CVBS_SECAM_BLUE_HZ 4250000.0 /* 272 cycles a line */
#define CVBS_SECAM_RED_HZ 4406250.0  /* 282 cycles a line */
#define CVBS_SECAM_BLUE_DEVIATION_HZ 230e3
#define CVBS_SECAM_RED_DEVIATION_HZ 280e3
#define CVBS_SECAM_LOWEST_HZ 3900e3
#define CVBS_SECAM_HIGHEST_HZ 4756e3
#define CVBS_SECAM_BLUE_SCALE 1.505   /* Db of B - Y */
#define CVBS_SECAM_RED_SCALE (-1.902) /* Dr of R - Y */

/* Two stretches of the unmodulated lead-in, whose phases tell its frequency: their centres and length. */
#define CVBS_SECAM_EARLY_US 7.1
#define CVBS_SECAM_LATE_US 9.1
#define CVBS_SECAM_STRETCH_US 2.4

/* Video pre-emphasis is (1 + jf / f1) / (1 + jf / 3 f1). */
#define CVBS_SECAM_EMPHASIS_HZ 85e3
#define CVBS_SECAM_EMPHASIS_RATIO 3.0

/* Carrier pre-emphasis is (1 + j 16 F) / (1 + j 1.26 F),
 * with F = f / f0 - f0 / f and f0 the bell's centre. */
#define CVBS_SECAM_BELL_ZERO 16.0
#define CVBS_SECAM_BELL_POLE 1.26

static inline double cvbs_secam_rest_hz(bool red)
{
    return red ? CVBS_SECAM_RED_HZ : CVBS_SECAM_BLUE_HZ;
}

/* For a V of 1 on a red line, a U of 1 on a blue one. */
static inline double cvbs_secam_swing_hz(bool red)
{
    return red ? CVBS_SECAM_RED_DEVIATION_HZ * CVBS_SECAM_RED_SCALE / CVBS_V_SCALE
               : CVBS_SECAM_BLUE_DEVIATION_HZ * CVBS_SECAM_BLUE_SCALE / CVBS_U_SCALE;
}

#endif
