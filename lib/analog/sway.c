#include "analog/sway.h"

#include "dsp/maths.h"

/* With 512 points a cycle the lines err by -94 dB. */
enum { POINTS_PER_CYCLE = 512, SPACING_LIMIT = 4096 };

static double value_at(const struct cvbs_sway *sway, int64_t position)
{
    double sum = sway->mean;
    for (const struct cvbs_sway_tone *tone = sway->tones; tone < sway->tones + CVBS_COUNT(sway->tones);
         tone++)
        if (tone->peak != 0)
            sum += tone->peak * sin(CVBS_TAU * cvbs_wrap_cycles(tone->start_cycles +
                                                                tone->cycles_per_sample * (double)position));
    return sway->decibels ? pow(10, sum / 20) : sum;
}

void cvbs_sway_fill(const struct cvbs_sway *sway, int64_t first, size_t count, float *values)
{
    double period = 1 / sway->tones[0].cycles_per_sample;
    int spacing = (int)CVBS_CLAMP(period / POINTS_PER_CYCLE, 1, SPACING_LIMIT), step = (int)(first % spacing);
    int64_t point = first - step;
    double from = value_at(sway, point);
    for (size_t n = 0; n < count; step = 0) {
        point += spacing;
        double to = value_at(sway, point);
        float start = (float)from, slope = (float)((to - from) / spacing);
        for (; step < spacing && n < count; step++)
            values[n++] = start + slope * (float)step;
        from = to;
    }
}
