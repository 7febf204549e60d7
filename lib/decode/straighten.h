/* Makes a raster of a field: time-base correction and burst lock for every row of a view. */
#ifndef CVBS_DECODE_STRAIGHTEN_H
#define CVBS_DECODE_STRAIGHTEN_H

#include "decode/raster.h"
#include "decode/timebase.h"
#include "decode/view.h"

/* A raster and its memory. Starts as all zero. */
struct cvbs_raster_store {
    struct cvbs_raster raster;
    bool sound[CVBS_FIELD_LINES_LIMIT]; /* as cvbs_line_is_sound() says */
    float *memory;
    size_t capacity_bytes;
};

/* Rows that are not sound repeat a sound one, so that they do not disturb the comb. */
bool cvbs_straighten(struct cvbs_timebase *timebase, const struct cvbs_field *field,
                     const struct cvbs_view *view, struct cvbs_raster_store *store, struct cvbs_error *error);

#endif
