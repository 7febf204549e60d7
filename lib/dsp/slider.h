/*
 * A window that slides along a wave, for filters that look to both sides of a sample. Before the wave's first
 * sample and after its last, that sample repeats, so that a filter does not ring at the ends.
 */
#ifndef CVBS_DSP_SLIDER_H
#define CVBS_DSP_SLIDER_H

#include "dsp/wave.h"

struct cvbs_slider {
    struct cvbs_wave input;
    float *samples;
    int64_t capacity, reach;
    int channels;  /* interleaved; `reach` is a multiple */
    int64_t first; /* the number of samples[0] in the wave */
    int64_t end;   /* the samples before this one have `reach` more on either side */
    int64_t read;  /* from the input so far */
    bool ended;    /* `end` is the wave's length */
};

/* The window owns the input only once this has succeeded. */
bool cvbs_slider_open(struct cvbs_slider *window, const struct cvbs_wave *input, int64_t reach, int channels,
                      struct cvbs_error *error);
void cvbs_slider_close(struct cvbs_slider *window);

/* Reads until `end` is past `position` or the wave has ended. Positions must not go back. */
bool cvbs_slider_move(struct cvbs_slider *window, int64_t position, struct cvbs_error *error);

static inline const float *cvbs_slider_at(const struct cvbs_slider *window, int64_t position)
{
    return window->samples + (position - window->first);
}

#endif
