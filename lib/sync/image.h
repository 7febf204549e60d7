/*
 * Whether samples are being read too narrow. If they are, high and low parts alternate, and that mirrors the
 * whole signal to half the sample rate, where a true one has next to nothing.
 */
#ifndef CVBS_SYNC_IMAGE_H
#define CVBS_SYNC_IMAGE_H

#include "dsp/span.h"

enum cvbs_image { CVBS_IMAGE_ABSENT, CVBS_IMAGE_UNCLEAR /* all is noise */, CVBS_IMAGE_PRESENT };

enum cvbs_image cvbs_find_image(const struct cvbs_span *video, double samples_per_line);

#endif
