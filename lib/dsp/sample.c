#include "dsp/sample.h"

#include <float.h>
#include <string.h>

#include "dsp/kernels/convert.h"

static const struct cvbs_type_info types[CVBS_TYPE_COUNT] = {
    [CVBS_TYPE_UNKNOWN] = {"unknown", 1, 0, UINT8_MAX, 0, 1},
    [CVBS_U8] = {"u8", 1, 0, UINT8_MAX, 128, INT8_MAX},
    [CVBS_S8] = {"s8", 1, INT8_MIN, INT8_MAX, 0, INT8_MAX},
    [CVBS_U16] = {"u16", 2, 0, UINT16_MAX, 32768, INT16_MAX},
    [CVBS_S16] = {"s16", 2, INT16_MIN, INT16_MAX, 0, INT16_MAX},
    [CVBS_U16BE] = {"u16be", 2, 0, UINT16_MAX, 32768, INT16_MAX},
    [CVBS_S16BE] = {"s16be", 2, INT16_MIN, INT16_MAX, 0, INT16_MAX},
    [CVBS_S32] = {"s32", 4, INT32_MIN, INT32_MAX, 0, INT32_MAX},
    [CVBS_F32] = {"f32", 4, -FLT_MAX, FLT_MAX, 0, 1},
};

const struct cvbs_type_info *cvbs_type_info(enum cvbs_type type)
{
    return &types[type];
}

enum cvbs_type cvbs_type_named(const char *name)
{
    for (enum cvbs_type type = CVBS_U8; type < CVBS_TYPE_COUNT; type++)
        if (strcmp(name, types[type].name) == 0)
            return type;
    return CVBS_TYPE_UNKNOWN;
}

/* The environment is searched for the choice of kernels, which only a longer run repays. */
static const struct cvbs_convert_kernels *kernels_for(size_t count)
{
    enum { SHORT_RUN = 32 };
    return cvbs_convert_kernels(count < SHORT_RUN ? CVBS_CPU_C : cvbs_cpu_best());
}

void cvbs_samples_to_float(enum cvbs_type type, const void *samples, size_t stride_bytes, size_t count,
                           float scale, float offset, float *out)
{
    kernels_for(count)->to_float(type, samples, stride_bytes, count, scale, offset, out);
}

size_t cvbs_samples_from_float(enum cvbs_type type, const float *in, size_t count, float scale, float offset,
                               void *samples)
{
    return kernels_for(count)->from_float(type, in, count, scale, offset, samples);
}

void cvbs_samples_to_volts(enum cvbs_type type, const void *samples, size_t count, float *volts)
{
    const struct cvbs_type_info *info = &types[type];
    cvbs_samples_to_float(type, samples, (size_t)info->bytes, count, (float)(1 / info->codes_per_volt),
                          (float)(-info->zero / info->codes_per_volt), volts);
}

size_t cvbs_samples_from_volts(enum cvbs_type type, const float *volts, size_t count, void *samples)
{
    const struct cvbs_type_info *info = &types[type];
    return cvbs_samples_from_float(type, volts, count, (float)info->codes_per_volt, (float)info->zero,
                                   samples);
}

enum cvbs_type cvbs_other_sign(enum cvbs_type type)
{
    static const enum cvbs_type others[CVBS_TYPE_COUNT] = {
        [CVBS_U8] = CVBS_S8,   [CVBS_S8] = CVBS_U8,       [CVBS_U16] = CVBS_S16,
        [CVBS_S16] = CVBS_U16, [CVBS_U16BE] = CVBS_S16BE, [CVBS_S16BE] = CVBS_U16BE};
    return others[type] ? others[type] : type;
}

enum cvbs_type cvbs_other_order(enum cvbs_type type)
{
    static const enum cvbs_type others[CVBS_TYPE_COUNT] = {
        [CVBS_U16] = CVBS_U16BE, [CVBS_U16BE] = CVBS_U16, [CVBS_S16] = CVBS_S16BE, [CVBS_S16BE] = CVBS_S16};
    return others[type] ? others[type] : type;
}
