/*
 * Scales pictures, or single rows of floats, with an anti-aliasing Lanczos filter; beyond a picture's edge
 * its last pixel repeats. Works on the coded values, not on linear light. An open scaler is never written to,
 * so threads may share it.
 */
#ifndef CVBS_VIDEO_SCALE_H
#define CVBS_VIDEO_SCALE_H

#include "video/pixels.h"

/* Pixel n covers n to n + 1.
 * The `to` pixels of the result cover `extent` of the `from` pixels, from `start`. */
struct cvbs_scale_axis {
    int from, to;
    double start, extent; /* an extent of 0 stands for all of them */
};

/* An impulse response over source pixels that is zero from `reach` on. Its area does not matter. */
struct cvbs_scale_filter {
    double (*tap)(const void *context, double offset);
    const void *context;
    double reach;
};

struct cvbs_row_scaler;

struct cvbs_row_scaler *cvbs_row_scaler_open(struct cvbs_scale_axis axis,
                                             const struct cvbs_scale_filter *filter /* NULL: Lanczos */,
                                             struct cvbs_error *error);
void cvbs_row_scaler_close(struct cvbs_row_scaler *scaler);

/* Both rows are followed by CVBS_ROW_SLACK floats: finite ones after `in`, and ones to spare after `out`. */
void cvbs_row_scale(const struct cvbs_row_scaler *scaler, const float *in, float *out);

enum cvbs_rows { CVBS_ALL_ROWS, CVBS_EVEN_ROWS /* the top field */, CVBS_ODD_ROWS };

struct cvbs_scale_options {
    struct cvbs_scale_axis across, down;
    enum cvbs_rows from_rows; /* read one field alone; `down` still counts the rows of the frame */
};

struct cvbs_scaler;

struct cvbs_scaler *cvbs_scaler_open(const struct cvbs_scale_options *options, struct cvbs_error *error);
void cvbs_scaler_close(struct cvbs_scaler *scaler);

/* Working memory for one thread, to be given to free(). */
float *cvbs_scaler_scratch(const struct cvbs_scaler *scaler, struct cvbs_error *error);

/* One row of the result, valid until `scratch` is used again.
 * The picture has the `from` size, in any pixels. */
struct cvbs_yuv_row cvbs_scaler_row(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                                    int row, float *scratch);

/* Puts the result, which must fit, at (left,
 * top) of a picture in any pixels; `to_rows` are that picture's. */
void cvbs_scaler_draw(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                      struct cvbs_picture *to, int left, int top, enum cvbs_rows to_rows, float *scratch);

/* All of the above at once: fills `to`, which is allocated, with the whole of `from`. */
bool cvbs_scale_picture(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error);
/* The same field by field, so that moving edges are not mixed. */
bool cvbs_scale_fields(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error);
/* The same in its own shape, between black bars. */
bool cvbs_fit_picture(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error);

#endif
