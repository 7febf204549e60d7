#include "decode/finishing.h"
#include "video/scale.h"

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
        if ((!first->data && !cvbs_picture_allocate(first, error)) ||
            !(picture->interlaced ? cvbs_scale_fields : cvbs_scale_picture)(picture, first, error))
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
