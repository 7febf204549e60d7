#include "decode/view.h"

#include <math.h>

struct cvbs_view cvbs_view_of(const struct cvbs_scan *scan, int width, bool full)
{
    struct cvbs_view view = {
        .pixel_s = scan->active_s / scan->width,
        .start_s = scan->active_start_s + scan->active_s / scan->width / 2,
        .width = scan->width,
        .out_width = width ? width : scan->width,
        .first_line = scan->first_picture_line[0] - 1,
        .height = scan->height,
        .pixel_aspect = {scan->width, width ? width : scan->width},
    };
    if (width == CVBS_BT601_WIDTH) {
        view.pixel_s = 1 / CVBS_BT601_HZ;
        view.start_s = scan->bt601_start_s;
        view.width = width;
        view.pixel_aspect = scan->bt601_pixel_aspect;
    }
    if (full) {
        double line_pixels = cvbs_line_s(scan) / view.pixel_s;
        view.out_width = (int)rint(line_pixels * view.out_width / view.width);
        view.width = (int)rint(line_pixels);
        view.start_s -= floor(view.start_s / view.pixel_s + 1e-6) * view.pixel_s;
        view.first_line = 0;
        view.height = scan->lines;
    }
    return view;
}

struct cvbs_view cvbs_view_of_grabber(enum cvbs_grabber grabber)
{
    /* 51.2 us by 512 of the 576 picture lines, on a screen of 4:3 for 52 us. */
    const struct cvbs_ratio aspect = {96, 65};
    static const struct cvbs_view views[] = {
        /* Five equalising pulses follow the vertical sync, so its 32nd pulse opens line 32, or 345. */
        [CVBS_GRABBER_512] = {.pixel_s = 100e-9, .width = 512, .first_line = 31},
        [CVBS_GRABBER_256] = {.pixel_s = 200e-9, .width = 256, .first_line = 21, .odd_field_only = true},
    };
    struct cvbs_view view = views[grabber];
    view.start_s = 9e-6;
    view.out_width = view.height = view.width;
    view.pixel_aspect = aspect;
    view.grabbed = true;
    return view;
}
