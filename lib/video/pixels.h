/* Between a picture's codes, in any pixels and depth, and rows of floats in Y, U and V. */
#ifndef CVBS_VIDEO_PIXELS_H
#define CVBS_VIDEO_PIXELS_H

#include "dsp/kernels/scale.h"
#include "video/picture.h"

/* Vector kernels work past the end of a row of floats, by fewer than this many. */
enum { CVBS_ROW_SLACK = 64 };

/* BT.601 studio range, in 8-bit codes. */
enum {
    CVBS_STUDIO_BLACK = 16,
    CVBS_STUDIO_LUMA_STEPS = 219,
    CVBS_STUDIO_NEUTRAL = 128,
    CVBS_STUDIO_CHROMA_STEPS = 224
};

/* Black is 0 and white 1; U and V are those of BT.470, and NULL in a grey row. */
struct cvbs_yuv_row {
    float *y, *u, *v;
};

struct cvbs_rgb {
    float red, green, blue; /* 0 to 1 */
};

static inline bool cvbs_picture_has_colour(const struct cvbs_picture *picture)
{
    return picture->pixels == CVBS_RGB || picture->pixels == CVBS_YCBCR;
}

/* From the codes of the picture's one or three components to Y, U and V, and back. */
struct cvbs_colour_matrix cvbs_matrix_to_yuv(const struct cvbs_picture *picture);
struct cvbs_colour_matrix cvbs_matrix_from_yuv(const struct cvbs_picture *picture);

void cvbs_yuv_of(struct cvbs_rgb colour, float yuv[3]);

/* Paints the part of a rectangle that lies inside the picture. */
void cvbs_picture_fill(struct cvbs_picture *picture, int left, int top, int width, int height,
                       struct cvbs_rgb colour);

#endif
