#include <stdlib.h>

#include "decode/finishing.h"
#include "video/scale.h"

/* Field by field, so that moving edges are not mixed. */
static bool scale_fields(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error)
{
    for (enum cvbs_rows rows = CVBS_EVEN_ROWS; rows <= CVBS_ODD_ROWS; rows++) {
        struct cvbs_scale_options options = {{.from = from->width, .to = to->width},
                                             {.from = from->height, .to = to->height},
                                             from->interlaced ? rows : CVBS_ALL_ROWS};
        struct cvbs_scaler *scaler = cvbs_scaler_open(&options, error);
        if (!scaler)
            return false;
        float *scratch = cvbs_scaler_scratch(scaler, error);
        bool drawn = scratch != NULL;
        if (drawn)
            cvbs_scaler_draw(scaler, from, to, 0, 0, rows, scratch);
        free(scratch);
        cvbs_scaler_close(scaler);
        if (!drawn)
            return false;
    }
    return true;
}

bool cvbs_conform(void *conformer, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    struct cvbs_conformer *stage = conformer;
    struct cvbs_picture *first = &stage->first;
    if (first->width == 0) {
        *first = *picture;
        first->data = NULL;
    }
    double worth = cvbs_ratio_value(first->rate_hz) / cvbs_ratio_value(picture->rate_hz);
    if (!cvbs_picture_same_shape(first, picture)) {
        if ((!first->data && !cvbs_picture_allocate(first, error)) || !scale_fields(picture, first, error))
            return false;
        picture = first;
    }
    stage->owed += worth;
    while (stage->owed >= 0.5) {
        stage->owed--;
        if (!stage->next.write(stage->next.state, picture, error))
            return false;
    }
    return true;
}

void cvbs_conformer_clear(struct cvbs_conformer *conformer)
{
    cvbs_picture_free(&conformer->first);
}
