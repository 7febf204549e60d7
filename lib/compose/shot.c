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

static bool same_axis(struct cvbs_scale_axis a, struct cvbs_scale_axis b)
{
    return a.from == b.from && a.to == b.to && a.start == b.start && a.extent == b.extent;
}

static void clear_setting(struct cvbs_zoom_setting *setting)
{
    cvbs_scaler_close(setting->scaler);
    free(setting->scratch);
    *setting = (struct cvbs_zoom_setting){0};
}

const struct cvbs_zoom_setting *cvbs_zoom_to(struct cvbs_zoom *zoom, struct cvbs_workers *workers,
                                             struct cvbs_shot *shot, int width, int height,
                                             struct cvbs_error *error)
{
    cvbs_workers_depend(workers, &shot->task);
    if (shot->failed) {
        *error = shot->error;
        return NULL;
    }
    const struct cvbs_picture *picture = &shot->canvas.picture;
    struct cvbs_scale_options options = {.across = {picture->width, width, shot->left, shot->across},
                                         .down = {picture->height, height, shot->top, shot->down}};
    struct cvbs_zoom_setting *setting = zoom->settings;
    for (; setting < zoom->settings + CVBS_COUNT(zoom->settings); setting++)
        if (setting->scratch && same_axis(setting->options.across, options.across) &&
            same_axis(setting->options.down, options.down))
            return setting;
    setting = &zoom->settings[zoom->oldest];
    zoom->oldest = (zoom->oldest + 1) % (int)CVBS_COUNT(zoom->settings);
    clear_setting(setting);
    setting->options = options;
    if ((setting->scaler = cvbs_scaler_open(&options, error)))
        setting->scratch = cvbs_scaler_scratch(setting->scaler, error);
    return setting->scratch ? setting : NULL;
}

void cvbs_zoom_clear(struct cvbs_zoom *zoom)
{
    for (size_t n = 0; n < CVBS_COUNT(zoom->settings); n++)
        clear_setting(&zoom->settings[n]);
}
