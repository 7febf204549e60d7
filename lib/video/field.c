#include "video/field.h"

#include "dsp/maths.h"

const struct cvbs_line *cvbs_line_at(const struct cvbs_field *field, double position)
{
    int low = 0, high = field->line_count - 1;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (field->lines[middle].start <= position)
            low = middle;
        else
            high = middle - 1;
    }
    return &field->lines[low];
}

int cvbs_count_picture_lines(const struct cvbs_field *field)
{
    int count = 0;
    for (int n = 0; n < field->line_count; n++)
        count += field->lines[n].present && cvbs_is_picture_line(field->standard->scan, n);
    return count;
}

double cvbs_picture_end_s(const struct cvbs_field *field, int line)
{
    const struct cvbs_scan *scan = field->standard->scan;
    double halves_before_line_1 = scan->vertical_pulses - 2.0 * (scan->first_broad_line - 1);
    double pulses_start = field->line_count - halves_before_line_1 / 2 - (field->parity ? 0 : 0.5);
    double share =
        line < scan->first_broad_line + scan->vertical_pulses ? 0 : CVBS_CLAMP(pulses_start - line, 0, 1);
    return share * cvbs_line_s(scan) - scan->front_porch_s / 2;
}

bool cvbs_has_vertical_fault(const struct cvbs_field *field)
{
    enum { VERTICAL_LINES = 16 }; /* a capture that lacks one of them may have cut it off */
    bool seen = false;
    for (int n = 0; n < field->line_count / 2; n++)
        seen |= field->lines[n].vertical[0];
    return field->mistimed || (!seen && field->lines[0].present && field->line_count > VERTICAL_LINES &&
                               field->lines[VERTICAL_LINES].present);
}
