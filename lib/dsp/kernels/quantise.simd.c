#include "dsp/kernels/quantise.h"

#include "dsp/kernels/narrow.h"

static size_t quantise(const float *in, size_t count, float scale, float offset, int top, uint8_t *codes)
{
    size_t whole = count - count % LANES;
    vint clips = {0};
    for (size_t n = 0; n < whole; n += LANES) {
        vfloat steps = vload(in + n) * scale + offset;
        clips -= (steps < 0) | (steps > (float)(top + 1));
        vstore_u8(codes + n, __builtin_convertvector(vmin(vmax(steps, vsplat(0)), vsplat((float)top)), vint));
    }
    size_t clipped = cvbs_quantise_kernels(CVBS_CPU_C)
                         ->quantise(in + whole, count - whole, scale, offset, top, codes + whole);
    for (int lane = 0; lane < LANES; lane++)
        clipped += (uint32_t)clips[lane];
    return clipped;
}

CVBS_SIMD_TABLE(cvbs_quantise_kernels) = {.quantise = quantise};
