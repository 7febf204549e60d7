#include "dsp/kernels/quantise.h"

#include "dsp/maths.h"

static size_t quantise(const float *in, size_t count, float scale, float offset, int top, uint8_t *codes)
{
    size_t clipped = 0;
    for (size_t n = 0; n < count; n++) {
        float steps = in[n] * scale + offset;
        clipped += steps < 0 || steps > (float)(top + 1);
        codes[n] = (uint8_t)CVBS_CLAMP(steps, 0, (float)top);
    }
    return clipped;
}

static const struct cvbs_quantise_kernels reference = {.quantise = quantise};

CVBS_DISPATCH(cvbs_quantise_kernels, reference)
