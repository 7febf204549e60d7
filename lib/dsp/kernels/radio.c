#include "dsp/kernels/radio.h"

#include <float.h>

#include "dsp/maths.h"

static void from_polar(const float *amplitudes, const uint32_t *phases, size_t count, float *iq)
{
    for (size_t n = 0; n < count; n++) {
        iq[2 * n] = amplitudes[n] * cvbs_sine(phases[n] + CVBS_QUARTER_CYCLE);
        iq[2 * n + 1] = amplitudes[n] * cvbs_sine(phases[n]);
    }
}

static void mix(float *iq, size_t count, uint32_t phase, uint32_t step)
{
    for (size_t n = 0; n < count; n++, phase += step) {
        float i = iq[2 * n], q = iq[2 * n + 1], real = cvbs_sine(phase + CVBS_QUARTER_CYCLE),
              imaginary = cvbs_sine(phase);
        iq[2 * n] = i * real - q * imaginary;
        iq[2 * n + 1] = i * imaginary + q * real;
    }
}

static float angle_cycles(float x, float y)
{
    float across = fabsf(x), up = fabsf(y);
    float ratio = CVBS_MIN(across, up) / (CVBS_MAX(across, up) + FLT_MIN);
    float cycles = CVBS_ATAN_SERIES(ratio);
    cycles = up > across ? 0.25F - cycles : cycles;
    cycles = x < 0 ? 0.5F - cycles : cycles;
    return y < 0 ? -cycles : cycles;
}

static void discriminate(const float *iq, size_t count, float centre, float *cycles)
{
    for (size_t n = 0; n < count; n++, iq += 2) {
        float angle = angle_cycles(iq[2] * iq[0] + iq[3] * iq[1], iq[3] * iq[0] - iq[2] * iq[1]) - centre;
        cycles[n] = angle - (rintf(angle) + 0.0F); /* the sum turns -0 into 0 */
    }
}

static const struct cvbs_radio_kernels reference = {
    .from_polar = from_polar, .mix = mix, .discriminate = discriminate};

CVBS_DISPATCH(cvbs_radio_kernels, reference)
