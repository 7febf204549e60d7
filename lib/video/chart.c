#include "video/chart.h"

#include <stdio.h>
#include <stdlib.h>

#include "dsp/maths.h"
#include "video/font.h"

static const struct cvbs_rgb paper = {0.07F, 0.08F, 0.1F}, grid = {0.2F, 0.22F, 0.25F},
                             ink = {0.85F, 0.85F, 0.85F};

static int pixel_of(double share, int pixels)
{
    return (int)rint(CVBS_CLAMP(share, 0, 1) * (pixels - 1));
}

static int column_of(const struct cvbs_chart *chart, double x)
{
    return chart->left + pixel_of((x - chart->x.from) / (chart->x.to - chart->x.from), chart->width);
}

static int row_of(const struct cvbs_chart *chart, double y)
{
    return chart->top + pixel_of((chart->y.to - y) / (chart->y.to - chart->y.from), chart->height);
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(struct cvbs_axis axis, int most_ticks)
{
    double least = fabs(axis.to - axis.from) / most_ticks, decade = pow(10, floor(log10(least)));
    return decade * (least > 5 * decade ? 10 : least > 2 * decade ? 5 : 2);
}

static void draw_scale(const struct cvbs_chart *chart, bool across)
{
    const struct cvbs_axis axis = across ? chart->x : chart->y;
    const int most_ticks = across ? chart->width / 60 : chart->height / 32;
    double step = tick_step(axis, most_ticks), first = ceil(fmin(axis.from, axis.to) / step);
    for (int tick = 0; tick <= most_ticks && (first + tick) * step <= fmax(axis.from, axis.to); tick++) {
        double value = (first + tick) * step + 0.0;
        char text[32];
        snprintf(text, sizeof text, "%.6g", value);
        int width = cvbs_text_width(text, 1), column = column_of(chart, value), row = row_of(chart, value);
        if (across) {
            cvbs_picture_fill(chart->picture, column, chart->top, 1, chart->height, grid);
            cvbs_draw_text(chart->picture, column - width / 2, chart->top + chart->height + 5, 1, ink, text);
        } else {
            cvbs_picture_fill(chart->picture, chart->left, row, chart->width, 1, grid);
            cvbs_draw_text(chart->picture, chart->left - width - 5, row - 3, 1, ink, text);
        }
    }
}

static void widen(struct cvbs_axis *axis)
{
    double least = fmax(1e-6 * fabs(axis->from), 1e-12);
    if (!(fabs(axis->to - axis->from) > least))
        *axis = (struct cvbs_axis){axis->from - fmax(1e3 * least, 1), axis->from + fmax(1e3 * least, 1),
                                   axis->unit};
}

void cvbs_chart_frame(struct cvbs_chart *chart, const char *title)
{
    widen(&chart->x);
    widen(&chart->y);
    cvbs_picture_fill(chart->picture, chart->left, chart->top, chart->width, chart->height, paper);
    draw_scale(chart, true);
    draw_scale(chart, false);
    cvbs_draw_text(chart->picture, chart->left, chart->top - 24, 2, ink, title);
    cvbs_draw_text(chart->picture, chart->left - cvbs_text_width(chart->y.unit, 1) - 5, chart->top - 16, 1,
                   ink, chart->y.unit);
    cvbs_draw_text(chart->picture, chart->left + chart->width - cvbs_text_width(chart->x.unit, 1),
                   chart->top + chart->height + 17, 1, ink, chart->x.unit);
}

static double value_at(const float *values, size_t count, double place)
{
    size_t whole = (size_t)place;
    return whole + 1 < count ? values[whole] + (values[whole + 1] - values[whole]) * (place - (double)whole)
                             : values[count - 1];
}

void cvbs_chart_trace(const struct cvbs_chart *chart, const float *values, size_t count,
                      struct cvbs_rgb colour)
{
    for (int column = 0; count > 0 && column < chart->width; column++) {
        double from = (double)(count - 1) * column / chart->width,
               to = (double)(count - 1) * (column + 1) / chart->width;
        double first = value_at(values, count, from), last = value_at(values, count, to);
        double lowest = fmin(first, last), highest = fmax(first, last);
        for (size_t n = (size_t)ceil(from); (double)n < to; n++) {
            lowest = fmin(lowest, values[n]);
            highest = fmax(highest, values[n]);
        }
        int one = row_of(chart, highest), other = row_of(chart, lowest);
        cvbs_picture_fill(chart->picture, chart->left + column, CVBS_MIN(one, other), 1, abs(other - one) + 1,
                          colour);
    }
}

void cvbs_chart_level(const struct cvbs_chart *chart, double y, const char *label, struct cvbs_rgb colour)
{
    int row = row_of(chart, y), width = cvbs_text_width(label, 1),
        left = chart->left + chart->width - width - 4;
    for (int column = 0; column + 4 < chart->width; column += 8)
        cvbs_picture_fill(chart->picture, chart->left + column, row, 4, 1, colour);
    cvbs_picture_fill(chart->picture, left - 2, row - 12, width + 4, CVBS_FONT_HEIGHT + 2, paper);
    cvbs_draw_text(chart->picture, left, row - 10, 1, colour, label);
}

void cvbs_chart_mark(const struct cvbs_chart *chart, double x, double y, int size, const char *label,
                     struct cvbs_rgb colour)
{
    int column = column_of(chart, x), row = row_of(chart, y);
    cvbs_picture_fill(chart->picture, column - size / 2, row - size / 2, size, size, colour);
    if (label)
        cvbs_draw_text(chart->picture, column + size + 2, row - 3, 1, colour, label);
}

struct cvbs_axis cvbs_axis_around(const float *values, size_t count, const char *unit)
{
    double lowest = count ? values[0] : 0, highest = lowest;
    for (size_t n = 0; n < count; n++) {
        lowest = fmin(lowest, values[n]);
        highest = fmax(highest, values[n]);
    }
    double room = 0.08 * (highest - lowest);
    return (struct cvbs_axis){lowest - room, highest + room, unit};
}
