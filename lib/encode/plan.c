#include "encode/plan.h"

/* BT.470: field blanking, from the first equalising pulse on. */
enum { BLANKED_LINES_625 = 25, BLANKED_LINES_525 = 20 };

/* Half lines since the last field blanking began; a field has as many halves as a frame has lines. */
static int halves_into_blanking(const struct cvbs_scan *scan, int number, int half)
{
    int first_equalising = 2 * (scan->first_broad_line - 1) - scan->vertical_pulses;
    return (2 * (number - 1) + half - first_equalising + scan->lines) % scan->lines;
}

static double pulse_s(const struct cvbs_scan *scan, int number, int half)
{
    switch (halves_into_blanking(scan, number, half) / scan->vertical_pulses) {
    case 0:
    case 2:
        return scan->equalising_s;
    case 1:
        return scan->broad_s;
    default:
        return half ? 0 : scan->sync_s;
    }
}

static bool is_blanked(const struct cvbs_scan *scan, int number, int half)
{
    int lines = scan->lines == cvbs_scan_625.lines ? BLANKED_LINES_625 : BLANKED_LINES_525;
    return halves_into_blanking(scan, number, half) < 2 * lines;
}

/* A half line keeps the porch on the side where it meets the middle of the line. */
static void plan_picture(const struct cvbs_scan *scan, int number, struct cvbs_line_plan *plan)
{
    int parity = number >= cvbs_first_line_of_field(scan, 1);
    int row = 2 * (number - scan->first_picture_line[parity]) + parity;
    bool early = !is_blanked(scan, number, 0), late = !is_blanked(scan, number, 1);
    plan->row = row >= 0 && row < scan->height ? row : -1;
    if (!early && !late)
        return;
    plan->picture_from_s = scan->active_start_s + (early ? 0 : cvbs_line_s(scan) / 2);
    plan->picture_to_s = scan->active_start_s + scan->active_s - (late ? 0 : cvbs_line_s(scan) / 2);
}

/*
 * BT.470's burst blanking sequence. Each gap is lengthened by the line on either side of it where that line's
 * burst would lie at -135 degrees, so that every field's bursts begin and end at +135.
 */
static bool has_pal_burst(const struct cvbs_scan *scan, int number, int v_sign)
{
    static const int bursts_625[2][2] = {{6, 310}, {319, 622}}, bursts_525[2][2] = {{11, 262}, {273, 525}};
    const int *lines =
        (scan->lines == cvbs_scan_625.lines ? bursts_625
                                            : bursts_525)[number >= cvbs_first_line_of_field(scan, 1)];
    int shorter = v_sign < 0;
    return number >= lines[0] + shorter && number <= lines[1] - shorter;
}

/* In whole numbers, so that it is as exact after a day as on the first line. */
static double subcarrier_phase(const struct cvbs_standard *standard, int64_t line)
{
    int64_t cycles = standard->subcarrier_hz.numerator * standard->scan->line_hz.denominator;
    int64_t lines = standard->subcarrier_hz.denominator * standard->scan->line_hz.numerator;
    return (double)(line % lines * (cycles % lines) % lines) / (double)lines;
}

/* BT.470: SECAM's subcarrier starts inverted on every third line, and on every other field. */
static double secam_phase(int64_t line, int64_t field)
{
    return (line % 3 == 2) != (field % 2 == 1) ? 0.5 : 0;
}

/* `number` counts from 1 through the frame. */
static struct cvbs_line_plan plan_line(const struct cvbs_standard *standard, int64_t line, int64_t field,
                                       int number)
{
    const struct cvbs_scan *scan = standard->scan;
    struct cvbs_line_plan plan = {.pulse_s = {pulse_s(scan, number, 0), pulse_s(scan, number, 1)}};
    plan_picture(scan, number, &plan);
    plan.v_sign = standard->colour != CVBS_NTSC && line % 2 ? -1 : 1;
    plan.phase = standard->colour == CVBS_SECAM ? secam_phase(line, field) : subcarrier_phase(standard, line);
    if (standard->colour == CVBS_PAL)
        plan.burst = has_pal_burst(scan, number, plan.v_sign);
    else
        plan.burst = standard->colour == CVBS_NTSC ? plan.pulse_s[0] == scan->sync_s : plan.row >= 0;
    return plan;
}

struct cvbs_line_plan cvbs_plan_interlaced(const struct cvbs_standard *standard, int64_t line)
{
    const struct cvbs_scan *scan = standard->scan;
    int number = (int)(line % scan->lines) + 1;
    int64_t field = 2 * (line / scan->lines) + (number >= cvbs_first_line_of_field(scan, 1));
    return plan_line(standard, line, field, number);
}

struct cvbs_line_plan cvbs_plan_progressive(const struct cvbs_standard *standard, int64_t line)
{
    const struct cvbs_scan *scan = standard->scan;
    int lines = scan->lines / 2;
    struct cvbs_line_plan plan = plan_line(standard, line, line / lines, (int)(line % lines) + 1);
    if (plan.row >= 0) {
        plan.row /= 2;
        plan.picture_from_s = scan->active_start_s;
        plan.burst = true;
    }
    return plan;
}
