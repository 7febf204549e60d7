#include "encode/pattern.h"

#include "dsp/maths.h"
#include "encode/card.h"
#include "encode/edge.h"

const char *const cvbs_pattern_names[CVBS_PATTERN_COUNT] = {
    [CVBS_BARS] = "bars", [CVBS_RAMP] = "ramp", [CVBS_MULTIBURST] = "multiburst", [CVBS_CARD] = "card"};

/* These patterns are one row. Its steps are slow enough to pass the luma filter without ringing. */
enum { WIDTH = 1536, RISE_PIXELS = 5, PACKETS = 6 };

/* 1 within the part, of `parts` equal ones, and 0 beyond its edges. The row's own ends are not edges. */
static double share_of_part(double x, int part, int parts)
{
    double length = (double)WIDTH / parts;
    return (part == 0 ? 1 : cvbs_edge(x - part * length, RISE_PIXELS)) -
           (part == parts - 1 ? 0 : cvbs_edge(x - (part + 1) * length, RISE_PIXELS));
}

static struct cvbs_rgb bars_at(double x)
{
    struct cvbs_rgb sum = {0};
    for (int bar = 0; bar < CVBS_BAR_COUNT; bar++) {
        float share = (float)share_of_part(x, bar, CVBS_BAR_COUNT);
        sum.red += share * cvbs_bar_colour(bar).red;
        sum.green += share * cvbs_bar_colour(bar).green;
        sum.blue += share * cvbs_bar_colour(bar).blue;
    }
    return sum;
}

/* ITU-T J.63's multiburst frequencies. */
static double packet_hz(const struct cvbs_scan *scan, int packet)
{
    static const double hz_625[PACKETS] = {0.5e6, 1e6, 2e6, 4e6, 4.8e6, 5.8e6};
    static const double hz_525[PACKETS] = {0.5e6, 1e6, 2e6, 3e6, 3.58e6, 4.2e6};
    return (scan->lines == cvbs_scan_625.lines ? hz_625 : hz_525)[packet];
}

/* A high and a low reference level, then packets of whole cycles between the two (ITU-T J.63's 60%). */
static double multiburst_at(const struct cvbs_scan *scan, double x)
{
    enum { PARTS = PACKETS + 1 };
    const double amplitude = 0.3, packet_share = 0.85;
    double swing = share_of_part(x, 0, 2 * PARTS) - share_of_part(x, 1, 2 * PARTS);
    for (int packet = 0; packet < PACKETS; packet++) {
        double period = WIDTH / scan->active_s / packet_hz(scan, packet);
        double length = floor(packet_share * WIDTH / PARTS / period) * period;
        double into = x - (packet + 1.5) * WIDTH / PARTS + length / 2;
        swing += sin(CVBS_TAU * into / period) * cvbs_edge(fmin(into, length - into), RISE_PIXELS);
    }
    return 0.5 + amplitude * swing;
}

static struct cvbs_rgb colour_at(enum cvbs_pattern pattern, const struct cvbs_scan *scan, double x)
{
    if (pattern == CVBS_BARS)
        return bars_at(x);
    float level = (float)(pattern == CVBS_RAMP ? x / WIDTH : multiburst_at(scan, x));
    return (struct cvbs_rgb){level, level, level};
}

bool cvbs_pattern_draw(enum cvbs_pattern pattern, const struct cvbs_standard *standard,
                       struct cvbs_picture *picture, struct cvbs_error *error)
{
    cvbs_picture_free(picture);
    if (pattern == CVBS_CARD)
        return cvbs_card_draw(standard, picture, error);
    *picture = (struct cvbs_picture){
        .width = WIDTH, .height = 1, .pixels = pattern == CVBS_BARS ? CVBS_RGB : CVBS_GREY, .depth = 16};
    if (!cvbs_picture_allocate(picture, error))
        return false;
    for (int x = 0; x < WIDTH; x++)
        cvbs_picture_fill(picture, x, 0, 1, 1, colour_at(pattern, standard->scan, x + 0.5));
    return true;
}
