#include "encode/card.h"

#include <ctype.h>
#include <stdio.h>

#include "dsp/maths.h"
#include "video/font.h"

/* Drawn at twice the size of a 625-line picture, in cells that count from the centre: 16 across, 12 down. */
enum { CELL = 96, WIDTH = 16 * CELL, HEIGHT = 12 * CELL, TITLE_SCALE = 10, CAPTION_SCALE = 6 };
#define RADIUS 5.0
#define LINE_WIDTH (4.0 / CELL)
#define BORDER_WIDTH 0.25

/* The lower edges of the bands within the circle. */
#define SKY_END (-3.0)
#define TITLE_END (-1.75)
#define BARS_END 0.5
#define SWEEP_END 1.5
#define STEPS_END 2.5
#define CAPTION_END 3.5

struct cvbs_rgb cvbs_bar_colour(int bar)
{
    float level = bar == 0 ? 1 : 0.75F;
    return (struct cvbs_rgb){bar & 2 ? 0 : level, bar & 4 ? 0 : level, bar & 1 ? 0 : level};
}

static struct cvbs_rgb grey(double level)
{
    return (struct cvbs_rgb){(float)level, (float)level, (float)level};
}

/* For thin strokes. In SECAM, their overshoot and the subcarrier on top would take white past 1 V. */
static struct cvbs_rgb ink(const struct cvbs_standard *standard)
{
    return grey(standard->colour == CVBS_SECAM ? 0.85 : 1);
}

static struct cvbs_rgb blend(struct cvbs_rgb from, struct cvbs_rgb to, double share)
{
    float held = (float)CVBS_CLAMP(share, 0, 1);
    return (struct cvbs_rgb){from.red + held * (to.red - from.red),
                             from.green + held * (to.green - from.green),
                             from.blue + held * (to.blue - from.blue)};
}

/* Once round the colour circle as `turn` goes from 0 to 1, starting at red. */
static struct cvbs_rgb hue(double turn)
{
    return (struct cvbs_rgb){(float)(0.5 + 0.36 * cos(CVBS_TAU * turn)),
                             (float)(0.5 + 0.36 * cos(CVBS_TAU * (turn - 1.0 / 3))),
                             (float)(0.5 + 0.36 * cos(CVBS_TAU * (turn + 1.0 / 3)))};
}

/* The frequency rises steadily across the circle, and stays clear of the chroma band. */
static double sweep(const struct cvbs_standard *standard, double share)
{
    const double from_hz = 0.3e6, to_hz = 0.62 * cvbs_ratio_value(standard->subcarrier_hz);
    double length_s = standard->scan->active_s * 2 * RADIUS * CELL / WIDTH;
    return 0.5 - 0.42 * cos(CVBS_TAU * length_s * share * (from_hz + (to_hz - from_hz) * share / 2));
}

static struct cvbs_rgb inside_circle(const struct cvbs_standard *standard, double x, double y)
{
    const struct cvbs_rgb dusk = {0.16F, 0.25F, 0.62F}, sunset = {0.95F, 0.58F, 0.28F};
    double share = (x + RADIUS) / (2 * RADIUS);
    int part = CVBS_CLAMP((int)(share * CVBS_BAR_COUNT), 0, CVBS_BAR_COUNT - 1);
    if (y < SKY_END)
        return blend(blend(dusk, sunset, (y + RADIUS) / (SKY_END + RADIUS)),
                     (struct cvbs_rgb){1, 0.93F, 0.7F}, (1 - hypot(x, y - SKY_END)) * CELL / 2);
    if (y < TITLE_END)
        return grey(0);
    if (y < BARS_END)
        return cvbs_bar_colour(part);
    if (y < SWEEP_END)
        return grey(sweep(standard, share));
    if (y < STEPS_END)
        return grey((double)part / (CVBS_BAR_COUNT - 1));
    return y < CAPTION_END ? grey(0) : hue(x / 7 + 0.42);
}

/* Plain colours along the axes of the vectorscope, +V and -V on the left and +U and -U on the right. */
static struct cvbs_rgb side_panel(double x, double y)
{
    static const struct cvbs_rgb colours[2][2] = {{{0.74F, 0.28F, 0.42F}, {0.13F, 0.58F, 0.44F}},
                                                  {{0.42F, 0.34F, 0.83F}, {0.55F, 0.63F, 0.14F}}};
    return colours[x > 0][y > 0];
}

static struct cvbs_rgb background(double x, double y)
{
    double across = fabs(x), down = fabs(y);
    if (across > 8 - BORDER_WIDTH || down > 6 - BORDER_WIDTH)
        return grey((int)(floor(x) + floor(y)) & 1 ? 0.9 : 0);
    bool in_panel = across > 6 && across < 7 && down < 4;
    bool on_row = fabs(y - rint(y)) < LINE_WIDTH / 2 && !(in_panel && down > 0.5 && down < 3.5);
    if (on_row || fabs(x - rint(x)) < LINE_WIDTH / 2)
        return grey(0.7);
    return in_panel ? side_panel(x, y) : grey(0.3);
}

static struct cvbs_rgb colour_at(const struct cvbs_standard *standard, double x, double y)
{
    double outside = sqrt(x * x + y * y) - RADIUS;
    struct cvbs_rgb colour = outside < 0 ? inside_circle(standard, x, y) : background(x, y);
    return blend(colour, ink(standard), (LINE_WIDTH - fabs(outside)) * CELL);
}

static void write_centred(struct cvbs_picture *picture, double from_y, double to_y, int scale,
                          struct cvbs_rgb colour, const char *text)
{
    int middle = HEIGHT / 2 + (int)((from_y + to_y) / 2 * CELL);
    cvbs_draw_text(picture, (WIDTH - cvbs_text_width(text, scale)) / 2,
                   middle - CVBS_FONT_CAPITAL_HEIGHT * scale / 2, scale, colour, text);
}

static void write_captions(const struct cvbs_standard *standard, struct cvbs_picture *picture)
{
    const struct cvbs_scan *scan = standard->scan;
    char caption[64];
    snprintf(caption, sizeof caption, "%s %d/%.0f", standard->name, scan->lines,
             2 * cvbs_ratio_value(scan->line_hz) / scan->lines);
    for (char *letter = caption; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    write_centred(picture, SKY_END, TITLE_END, TITLE_SCALE, ink(standard), "cvbstools");
    write_centred(picture, STEPS_END, CAPTION_END, CAPTION_SCALE, ink(standard), caption);
}

bool cvbs_card_draw(const struct cvbs_standard *standard, struct cvbs_picture *picture,
                    struct cvbs_error *error)
{
    *picture = (struct cvbs_picture){.width = WIDTH, .height = HEIGHT, .pixels = CVBS_RGB, .depth = 8};
    if (!cvbs_picture_allocate(picture, error))
        return false;
    uint8_t *code = picture->data;
    for (int row = 0; row < HEIGHT; row++) {
        for (int column = 0; column < WIDTH; column++) {
            struct cvbs_rgb colour =
                colour_at(standard, (column + 0.5 - WIDTH / 2.0) / CELL, (row + 0.5 - HEIGHT / 2.0) / CELL);
            *code++ = (uint8_t)lrintf(colour.red * UINT8_MAX);
            *code++ = (uint8_t)lrintf(colour.green * UINT8_MAX);
            *code++ = (uint8_t)lrintf(colour.blue * UINT8_MAX);
        }
    }
    write_captions(standard, picture);
    return true;
}
