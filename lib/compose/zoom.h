/* Brings shots to the size of their tile or window. */
#ifndef CVBS_COMPOSE_ZOOM_H
#define CVBS_COMPOSE_ZOOM_H

#include "compose/shot.h"

/* For one thread at a time. Starts as all zero, and keeps the scalers that fields take turns at. */
struct cvbs_zoom {
    struct cvbs_zoom_setting {
        struct cvbs_scale_options options;
        struct cvbs_scaler *scaler;
        float *scratch;
    } settings[4];
    int oldest;
};

/* Waits until the shot is developed, and returns what brings it to this size. For use inside a task. */
const struct cvbs_zoom_setting *cvbs_zoom_to(struct cvbs_zoom *zoom, struct cvbs_workers *workers,
                                             struct cvbs_shot *shot, int width, int height,
                                             struct cvbs_error *error);
void cvbs_zoom_clear(struct cvbs_zoom *zoom);

#endif
