/* Finds the layouts of headerless samples that are none of the tools' types, where they show beyond doubt. */
#ifndef CVBS_IO_SAMPLES_LAYOUT_H
#define CVBS_IO_SAMPLES_LAYOUT_H

#include "io/input.h"
#include "io/sample_format.h"

struct cvbs_raw_layout {
    struct cvbs_sample_format format; /* no type if none was found */
    int channels;
    bool silent; /* there was nothing to go by */
};

/* Only peeks, and no further than it takes to rule them all out. */
struct cvbs_raw_layout cvbs_find_raw_layout(struct cvbs_input *input);

/* The sum of the steps between bytes `stride` apart, modulo 256, scaled so that strides compare. */
long cvbs_roughness(const uint8_t *bytes, size_t size, size_t stride);

#endif
