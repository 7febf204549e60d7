#include "encode/secam.h"

#include "dsp/kernels/phase.h"
#include "dsp/maths.h"
#include "video/secam.h"

/* (1 + jf / zero) / (1 + jf / pole) by the bilinear transform, with its memory. */
struct shelf {
    float now, before, feedback;
    float last_in, last_out;
};

static struct shelf settled_shelf(double zero_hz, double pole_hz, double rate_hz, float level)
{
    double zero = 2 * rate_hz / (CVBS_TAU * zero_hz), pole = 2 * rate_hz / (CVBS_TAU * pole_hz);
    return (struct shelf){.now = (float)((1 + zero) / (1 + pole)),
                          .before = (float)((1 - zero) / (1 + pole)),
                          .feedback = (float)((pole - 1) / (1 + pole)),
                          .last_in = level,
                          .last_out = level};
}

static inline float run_shelf(struct shelf *shelf, float in)
{
    shelf->last_out = shelf->now * in + shelf->before * shelf->last_in + shelf->feedback * shelf->last_out;
    shelf->last_in = in;
    return shelf->last_out;
}

void cvbs_secam_modulate(const struct cvbs_standard *standard, bool red, double first_s, double point_hz,
                         float *u, float *v, int count)
{
    /* Frequencies become half the angle that a point adds, since two neighbours are summed. */
    const double centre_hz = cvbs_ratio_value(standard->subcarrier_hz), per_hz = 0x1p31 / point_hz;
    const double rest_hz = cvbs_secam_rest_hz(red) - centre_hz;
    const double swing_hz = cvbs_secam_swing_hz(red);
    const float rest = (float)(rest_hz * per_hz), swing = (float)(swing_hz * per_hz);
    const float lowest = (float)((CVBS_SECAM_LOWEST_HZ - centre_hz) * per_hz);
    const float highest = (float)((CVBS_SECAM_HIGHEST_HZ - centre_hz) * per_hz);

    /* Near the centre the bell's F is twice the offset over the centre frequency. */
    struct shelf sine = settled_shelf(centre_hz / (2 * CVBS_SECAM_BELL_ZERO),
                                      centre_hz / (2 * CVBS_SECAM_BELL_POLE), point_hz, 0);
    struct shelf cosine = sine;
    struct shelf video = settled_shelf(
        CVBS_SECAM_EMPHASIS_HZ, CVBS_SECAM_EMPHASIS_RATIO * CVBS_SECAM_EMPHASIS_HZ, point_hz, u[0] + 1);
    uint32_t angle = (uint32_t)(int64_t)(rest_hz * first_s * 0x1p32) - (uint32_t)(int32_t)rest;
    for (int n = 0; n < count; n++) {
        /* The offset of 1 keeps the filter's tail on grey from fading into slow subnormal numbers. */
        float frequency = rest + swing * (run_shelf(&video, u[n] + 1) - 1);
        uint32_t half_step = (uint32_t)(int32_t)CVBS_CLAMP(frequency, lowest, highest);
        angle += half_step;
        u[n] = -run_shelf(&sine, cvbs_sine(angle));
        v[n] = run_shelf(&cosine, cvbs_sine(angle + CVBS_QUARTER_CYCLE));
        angle += half_step;
    }
}
