#include "encode/decimator.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/kernels/polyphase.h"
#include "dsp/memory.h"
#include "dsp/resampler.h"

struct cvbs_decimator {
    size_t factor;
    struct cvbs_polyphase filter;
    const struct cvbs_polyphase_kernels *kernels;
    float *held; /* from the next output's first tap on */
    size_t held_count;
    int64_t *places;
    float *out;
};

struct cvbs_decimator *cvbs_decimator_open(int factor, size_t push_limit, struct cvbs_error *error)
{
    struct cvbs_decimator *decimator = cvbs_allocate(1, sizeof *decimator, error);
    if (!decimator || !cvbs_resampler_design(&decimator->filter, 1.0 / factor, error)) {
        free(decimator);
        return NULL;
    }
    size_t taps = (size_t)decimator->filter.tap_count, capacity = push_limit + 2 * taps;
    decimator->factor = (size_t)factor;
    decimator->kernels = cvbs_polyphase_kernels(cvbs_cpu_best());
    decimator->held_count = taps / 2 - 1;
    decimator->held = cvbs_allocate(capacity, sizeof(float), error);
    decimator->out = cvbs_allocate(capacity / decimator->factor, sizeof(float), error);
    decimator->places = cvbs_allocate(capacity / decimator->factor, sizeof(int64_t), error);
    if (!decimator->held || !decimator->out || !decimator->places) {
        cvbs_decimator_close(decimator);
        return NULL;
    }
    for (size_t n = 0; n < capacity / decimator->factor; n++)
        decimator->places[n] = (int64_t)(n * decimator->factor) << 32;
    return decimator;
}

void cvbs_decimator_close(struct cvbs_decimator *decimator)
{
    if (!decimator)
        return;
    free(decimator->filter.taps);
    free(decimator->held);
    free(decimator->places);
    free(decimator->out);
    free(decimator);
}

size_t cvbs_decimator_push(struct cvbs_decimator *decimator, const float *in, size_t count, const float **out)
{
    size_t taps = (size_t)decimator->filter.tap_count;
    float *end = decimator->held + decimator->held_count;
    if (in)
        memcpy(end, in, count * sizeof *in);
    else
        memset(end, 0, taps / 2 * sizeof *end);
    size_t held = decimator->held_count + (in ? count : taps / 2);
    size_t made = held < taps ? 0 : (held - taps) / decimator->factor + 1;
    decimator->kernels->interpolate(&decimator->filter, decimator->held, decimator->places, made,
                                    decimator->out);
    decimator->held_count = held - made * decimator->factor;
    memmove(decimator->held, decimator->held + made * decimator->factor,
            decimator->held_count * sizeof(float));
    *out = decimator->out;
    return made;
}
