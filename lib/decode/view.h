/* Which part of the raster becomes the picture, and on what grid of pixels. */
#ifndef CVBS_DECODE_VIEW_H
#define CVBS_DECODE_VIEW_H

#include "video/standard.h"

struct cvbs_view {
    double start_s, pixel_s;        /* the centre of pixel 0, and the spacing */
    int width;                      /* of the grid that is decoded */
    int out_width;                  /* to which that is scaled */
    int first_line;                 /* the index in a field of its top row */
    int height;                     /* of a frame */
    struct cvbs_ratio pixel_aspect; /* in a frame of the output */
    bool grabbed;                   /* single samples on a free-running clock, with no filter of any kind */
    bool odd_field_only;            /* then `height` is that field's */
};

enum cvbs_grabber { CVBS_NO_GRABBER, CVBS_GRABBER_512, CVBS_GRABBER_256 };
struct cvbs_view cvbs_view_of_grabber(enum cvbs_grabber grabber);

/* `width` 0 is square pixels and 720 is BT.601 sampling;
 * `full` takes in all blanking, at the same pixel size. */
struct cvbs_view cvbs_view_of(const struct cvbs_scan *scan, int width, bool full);

static inline int cvbs_view_rows(const struct cvbs_view *view, int parity)
{
    return view->odd_field_only ? view->height * !parity : (view->height + !parity) / 2;
}

#endif
