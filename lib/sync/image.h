/*
 * How well a sample type reads some bytes. It may be too narrow. Then high and low parts alternate, and that
 * mirrors the whole signal to half the sample rate, where a true one has next to nothing.
 */
#ifndef CVBS_SYNC_IMAGE_H
#define CVBS_SYNC_IMAGE_H

#include "dsp/span.h"

enum { CVBS_PLACES_LIMIT = 256 };

/* Where to look: the middles of stretches at different levels, best with no picture in them. */
struct cvbs_places {
    int64_t bytes[CVBS_PLACES_LIMIT], reach_bytes;
    int count;
};

/* The power of the noise against that of the levels; infinite where there is a mirror image. */
double cvbs_reading_noise(const struct cvbs_span *video, const struct cvbs_places *places);

#endif
