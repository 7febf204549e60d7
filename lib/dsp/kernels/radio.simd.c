#include "dsp/kernels/radio.h"

#include <float.h>

#include "dsp/kernels/across.h"
#include "dsp/kernels/narrow.h"
#include "dsp/kernels/sine.h"

struct pairs {
    vfloat i, q;
};

SIMD_INLINE struct pairs load_pairs(const float *iq)
{
    vfloat low = vload(iq), high = vload(iq + LANES);
    return (struct pairs){veven(low, high), vodd(low, high)};
}

SIMD_INLINE void store_pairs(float *iq, vfloat i, vfloat q)
{
    vstore(iq, VPICK(i, q, PICK_ZIP_LOW));
    vstore(iq + LANES, VPICK(i, q, PICK_ZIP_HIGH));
}

static void from_polar(const float *amplitudes, const uint32_t *phases, size_t count, float *iq)
{
    size_t n = 0;
    for (; n + LANES <= count; n += LANES) {
        vuint phase = (vuint)vload_shorts(phases + n);
        vfloat amplitude = vload(amplitudes + n);
        store_pairs(iq + 2 * n, amplitude * vsine(phase + CVBS_QUARTER_CYCLE), amplitude * vsine(phase));
    }
    cvbs_radio_kernels(CVBS_CPU_C)->from_polar(amplitudes + n, phases + n, count - n, iq + 2 * n);
}

static void mix(float *iq, size_t count, uint32_t phase, uint32_t step)
{
    vuint phases = (vuint)vlane_numbers() * step + phase;
    size_t n = 0;
    for (; n + LANES <= count; n += LANES, phases += LANES * step) {
        struct pairs in = load_pairs(iq + 2 * n);
        vfloat real = vsine(phases + CVBS_QUARTER_CYCLE), imaginary = vsine(phases);
        store_pairs(iq + 2 * n, in.i * real - in.q * imaginary, in.i * imaginary + in.q * real);
    }
    cvbs_radio_kernels(CVBS_CPU_C)->mix(iq + 2 * n, count - n, phases[0], step);
}

SIMD_INLINE vfloat angle_cycles(vfloat x, vfloat y)
{
    vfloat across = (vfloat)((vint)x & INT32_MAX), up = (vfloat)((vint)y & INT32_MAX);
    vfloat ratio = vmin(across, up) / (vmax(across, up) + FLT_MIN);
    vfloat cycles = CVBS_ATAN_SERIES(ratio);
    cycles = vselect(up > across, 0.25F - cycles, cycles);
    cycles = vselect(x < 0, 0.5F - cycles, cycles);
    return vselect(y < 0, -cycles, cycles);
}

static void discriminate(const float *iq, size_t count, float centre, float *cycles)
{
    size_t n = 0;
    for (; n + LANES <= count; n += LANES) {
        struct pairs from = load_pairs(iq + 2 * n), to = load_pairs(iq + 2 * n + 2);
        vfloat angle = angle_cycles(to.i * from.i + to.q * from.q, to.q * from.i - to.i * from.q) - centre;
        vstore(cycles + n, angle - vround(angle));
    }
    cvbs_radio_kernels(CVBS_CPU_C)->discriminate(iq + 2 * n, count - n, centre, cycles + n);
}

CVBS_SIMD_TABLE(cvbs_radio_kernels) = {.from_polar = from_polar, .mix = mix, .discriminate = discriminate};
