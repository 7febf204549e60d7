#include "compose/zoom.h"

#include <stdlib.h>

#include "dsp/maths.h"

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
