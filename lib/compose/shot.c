#include "compose/shot.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"

void cvbs_shot_set_rows(struct cvbs_shot *shot, double first_row, int pitch)
{
    shot->top = 0.5 - (first_row + 0.5) / pitch;
    shot->down = shot->canvas.picture.height;
}

bool cvbs_shot_shape(struct cvbs_shot *shot, int width, int height, enum cvbs_pixels pixels, int depth,
                     struct cvbs_error *error)
{
    struct cvbs_picture *picture = &shot->canvas.picture;
    *picture = (struct cvbs_picture){
        .width = width, .height = height, .pixels = pixels, .depth = depth, .data = picture->data};
    size_t bytes = cvbs_picture_bytes(picture);
    if (bytes > shot->canvas.capacity_bytes)
        shot->canvas.capacity_bytes = cvbs_picture_allocate(picture, error) ? bytes : 0;
    return shot->canvas.capacity_bytes > 0;
}

void cvbs_complete_half_line(struct cvbs_picture *picture, int parity)
{
    int row = parity ? picture->height - 1 : 0, neighbour = parity ? row - 1 : 1;
    for (int plane = 0; plane < cvbs_picture_planes(picture); plane++)
        memcpy(cvbs_picture_row(picture, plane, row), cvbs_picture_row(picture, plane, neighbour),
               cvbs_picture_row_bytes(picture));
}

bool cvbs_develop_field(const void *state, struct cvbs_renderer *renderer, const struct cvbs_field *field,
                        struct cvbs_shot *shot, struct cvbs_error *error)
{
    (void)state;
    const struct cvbs_decoder_settings settings = {.pixels = CVBS_YCBCR, .fields = true};
    if (!cvbs_canvas_prepare(&shot->canvas, &settings, field, error) ||
        !cvbs_render_field(renderer, field, &shot->canvas, error))
        return false;
    cvbs_canvas_mend(&shot->canvas);
    if (!field->progressive && field->standard->scan == &cvbs_scan_625)
        cvbs_complete_half_line(&shot->canvas.picture, field->parity);
    cvbs_shot_set_rows(shot, field->progressive ? 0.5 : field->parity, 2);
    return true;
}
