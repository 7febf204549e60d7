/* A labelled pair of axes inside a picture, and marks on it. */
#ifndef CVBS_VIDEO_CHART_H
#define CVBS_VIDEO_CHART_H

#include "video/pixels.h"

struct cvbs_axis {
    double from, to;
    const char *unit;
};

struct cvbs_chart {
    struct cvbs_picture *picture;
    int left, top, width, height; /* of the plotting area; the title and the scales lie outside it */
    struct cvbs_axis x, y;
};

/* Draws title, grid and scales. An axis of no length is first given one. */
void cvbs_chart_frame(struct cvbs_chart *chart, const char *title);

/* Values spread evenly from the left edge to the right. Where they crowd, each column shows their range. */
void cvbs_chart_trace(const struct cvbs_chart *chart, const float *values, size_t count,
                      struct cvbs_rgb colour);
void cvbs_chart_level(const struct cvbs_chart *chart, double y, const char *label, struct cvbs_rgb colour);
/* A square so many pixels across, and a label beside it unless that is NULL. */
void cvbs_chart_mark(const struct cvbs_chart *chart, double x, double y, int size, const char *label,
                     struct cvbs_rgb colour);

/* An axis that holds all the values, with a little room. */
struct cvbs_axis cvbs_axis_around(const float *values, size_t count, const char *unit);

#endif
