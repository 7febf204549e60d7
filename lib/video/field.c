#include "video/field.h"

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
