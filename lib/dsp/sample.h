/* The types of headerless samples, and conversion between them and numbers. */
#ifndef CVBS_DSP_SAMPLE_H
#define CVBS_DSP_SAMPLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum cvbs_type {
    CVBS_TYPE_UNKNOWN,
    CVBS_U8,
    CVBS_S8,
    CVBS_U16,
    CVBS_S16,
    CVBS_U16BE,
    CVBS_S16BE,
    CVBS_S32,
    CVBS_F32,
    CVBS_TYPE_COUNT,
};

struct cvbs_type_info {
    const char *name;
    int bytes;
    double lowest, highest; /* codes */
    double zero;            /* the code of 0 V in the streams that we write */
    double codes_per_volt;
};

const struct cvbs_type_info *cvbs_type_info(enum cvbs_type type);
enum cvbs_type cvbs_type_named(const char *name); /* CVBS_TYPE_UNKNOWN if there is none */

/* Both give the type itself if it has no such twin. */
enum cvbs_type cvbs_other_sign(enum cvbs_type type);
enum cvbs_type cvbs_other_order(enum cvbs_type type);

static inline bool cvbs_is_big_endian(enum cvbs_type type)
{
    return type == CVBS_U16BE || type == CVBS_S16BE;
}

/* out = code * scale + offset, for samples `stride_bytes` apart.
 * A float that is not finite counts as code 0. */
void cvbs_samples_to_float(enum cvbs_type type, const void *samples, size_t stride_bytes, size_t count,
                           float scale, float offset, float *out);

/* code = in * scale + offset, rounded and saturated. Returns how many were clipped. */
size_t cvbs_samples_from_float(enum cvbs_type type, const float *in, size_t count, float scale, float offset,
                               void *samples);

/* The same two at the type's own scale. */
void cvbs_samples_to_volts(enum cvbs_type type, const void *samples, size_t count, float *volts);
size_t cvbs_samples_from_volts(enum cvbs_type type, const float *volts, size_t count, void *samples);

#endif
