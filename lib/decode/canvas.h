/* A picture being painted, row by row, from one or more fields. */
#ifndef CVBS_DECODE_CANVAS_H
#define CVBS_DECODE_CANVAS_H

#include "decode/settings.h"
#include "dsp/kernels/pack.h"
#include "video/field.h"

/* How a field's rows go onto the picture's. */
enum cvbs_weave {
    CVBS_WEAVE_ALTERNATE,    /* every other row, by parity */
    CVBS_WEAVE_INTERPOLATED, /* the same, and the rest are not missed but made up */
    CVBS_WEAVE_DOUBLED,
    CVBS_WEAVE_CLOSE,
};

/* Starts as all zero. */
struct cvbs_canvas {
    struct cvbs_picture picture;
    size_t capacity_bytes;
    struct cvbs_view view;
    enum cvbs_weave weave;
    struct cvbs_pack_mix mixes[3];
    const struct cvbs_pack_kernels *kernels;
    bool painted[2 * CVBS_FIELD_LINES_LIMIT];
};

/* Sets the canvas up, unpainted, for a picture that starts with this field. */
bool cvbs_canvas_prepare(struct cvbs_canvas *canvas, const struct cvbs_decoder_settings *settings,
                         const struct cvbs_field *field, struct cvbs_error *error);

/* A field's row, `view.out_width` wide; u and v may be NULL. */
void cvbs_canvas_paint(struct cvbs_canvas *canvas, int parity, int row, const float *y, const float *u,
                       const float *v);

/* Fills unpainted rows from their neighbours, or with black where they have none.
 * Returns how many were painted. */
int cvbs_canvas_mend(struct cvbs_canvas *canvas);

/* The mixes that turn Y, U and V into a picture's codes, adjusted. */
void cvbs_set_mixes(const struct cvbs_picture *picture, const struct cvbs_adjustment *adjustment,
                    struct cvbs_pack_mix mixes[3]);
void cvbs_pack_row(const struct cvbs_pack_kernels *kernels, const struct cvbs_pack_mix mixes[3],
                   const float *y, const float *u, const float *v, struct cvbs_picture *picture, int row);

#endif
