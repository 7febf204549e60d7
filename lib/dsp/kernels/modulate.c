#include "dsp/kernels/modulate.h"

static void add_spline(const float *points, struct cvbs_spline_run run, float *out)
{
    for (int n = 0; n < run.count; n++) {
        float place = run.first + (float)n * run.step;
        const float *near = points + (int)place;
        float past = place - (float)(int)place, ahead = 1 - past;
        float second = near[1], bend = (near[0] + near[2]) - (second + second);
        float third = near[2], next_bend = (near[1] + near[3]) - (third + third);
        float curve = ahead * ahead * ahead * bend + past * past * past * next_bend;
        out[n] += (second + past * (third - second)) + curve * (1.0F / 6);
    }
}

static void add_carrier(const float *u, const float *v, struct cvbs_spline_run run,
                        struct cvbs_carrier_run carrier, float *out)
{
    for (int n = 0; n < run.count; n++) {
        float place = run.first + (float)n * run.step;
        int at = (int)place;
        float past = place - (float)at, ahead = 1 - past;
        float early = ahead * ahead, late = past * past, middle = 2 - (early + late);
        uint32_t angle = carrier.first + (uint32_t)n * carrier.step;
        float twice_u = early * u[at] + middle * u[at + 1] + late * u[at + 2];
        float twice_v = early * v[at] + middle * v[at + 1] + late * v[at + 2];
        out[n] += twice_u * (carrier.sine_gain / 2) * cvbs_sine(angle) +
                  twice_v * (carrier.cosine_gain / 2) * cvbs_sine(angle + CVBS_QUARTER_CYCLE);
    }
}

static const struct cvbs_modulate_kernels reference = {.add_spline = add_spline, .add_carrier = add_carrier};

CVBS_DISPATCH(cvbs_modulate_kernels, reference)
