/* The presets, and which window of volts a converter's codes stand for. */
#include "analog/converter.h"

#include <math.h>

/* Sync at code 4 and the peak of 100% bars (0.933 V) at 251. */
static const double CODES_PER_VOLT = 200;
static const double BLANK_TOLERANCE = 0.05;

const struct cvbs_converter cvbs_converter_presets[CVBS_CONVERTER_PRESET_COUNT] = {
    {
        .name = "tda8708",
        .rate_hz = 10e6,
        .bits = 8,
        .aliasing = true,
        .vref = {-0.3, 0.7},
        .sync_at_zero = true,
        .peak_code = 248,
        .inl_lsb = 1,
        .dnl_lsb = 0.5,
    },
    {.name = "ca3318", .rate_hz = 5e6, .bits = 8, .aliasing = true, .vref = {0, 1.4}, .no_clamp = true},
    {.name = "ca3306x2", .rate_hz = 5e6, .bits = 7, .aliasing = true, .vref = {0, 1.4}, .no_clamp = true},
};

struct cvbs_vref cvbs_converter_vref(const struct cvbs_converter *converter,
                                     const struct cvbs_standard *clamped)
{
    if (clamped) {
        double step_v = converter->sync_at_zero ? -clamped->sync_v / CVBS_BLANK_CODE : 1 / CODES_PER_VOLT;
        return (struct cvbs_vref){-CVBS_BLANK_CODE * step_v, (CVBS_CODES - CVBS_BLANK_CODE) * step_v};
    }
    if (converter->vref.low_v < converter->vref.high_v)
        return converter->vref;
    /* Half a step up, so that the top code ends at 1 V and a full-scale sine is not clipped. */
    double half_step_v = ldexp(1, -converter->bits);
    return (struct cvbs_vref){half_step_v - 1, half_step_v + 1};
}

int cvbs_converter_bits_for(double blank_code)
{
    for (int fewer = 1; CVBS_BLANK_CODE >> fewer > 0; fewer++)
        if (fabs(blank_code / (CVBS_BLANK_CODE >> fewer) - 1) < BLANK_TOLERANCE)
            return 8 - fewer;
    return 8;
}
