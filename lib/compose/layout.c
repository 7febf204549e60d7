#include "compose/layout.h"

#include "dsp/maths.h"

/* Of the screen, between a corner's window and each edge: what a television's overscan may hide. */
#define MARGIN_SHARE (1.0 / 24)

const char *const cvbs_layout_names[] = {"auto", "grid", "row", "column", "focus"};
const char *const cvbs_corner_names[] = {"tr", "tl", "br", "bl"};

/* In shares of the screen's width and height. */
struct square {
    double left, top, side;
};

static struct square square_of(enum cvbs_layout_kind layout, int index, int count)
{
    double side = 1.0 / count;
    int column = index % 2, row = index / 2;
    switch (layout) {
    case CVBS_LAYOUT_ROW:
        return (struct square){index * side, (1 - side) / 2, side};
    case CVBS_LAYOUT_COLUMN:
        return (struct square){(1 - side) / 2, index * side, side};
    case CVBS_LAYOUT_FOCUS: /* the small ones together are as high as the large one */
        side = 1.0 / CVBS_MAX(count, 3);
        return index == 0 ? (struct square){0, side / 2, 1 - side}
                          : (struct square){1 - side, side / 2 + (index - 1) * side, side};
    case CVBS_LAYOUT_AUTO:
        if (count == 3 && index == 2)
            return (struct square){0.25, 0.5, 0.5};
        break;
    default:
        break;
    }
    return (struct square){column / 2.0, row / 2.0, 0.5};
}

struct cvbs_rect cvbs_layout_tile(enum cvbs_layout_kind layout, int index, int count, int width, int height)
{
    if ((layout == CVBS_LAYOUT_AUTO && count <= 2) || (layout == CVBS_LAYOUT_FOCUS && count == 1))
        layout = CVBS_LAYOUT_ROW;
    struct square square = square_of(layout, index, count);
    int left = (int)lrint(square.left * width), top = (int)lrint(square.top * height);
    return (struct cvbs_rect){left, top, (int)lrint((square.left + square.side) * width) - left,
                              (int)lrint((square.top + square.side) * height) - top};
}

static int place_along(int screen, int size, int border, bool at_start)
{
    int margin = CVBS_MIN((int)lrint(screen * MARGIN_SHARE) + border, (screen - size) / 2);
    return at_start ? margin : screen - size - margin;
}

bool cvbs_window_place(const struct cvbs_window *window, const struct cvbs_scan *scan,
                       struct cvbs_rect *place, struct cvbs_error *error)
{
    const int border = window->border;
    *place = (struct cvbs_rect){window->left, window->top, (int)lrint(scan->width * window->scale),
                                2 * (int)lrint(scan->height * window->scale / 2)};
    if (window->corner != CVBS_NO_CORNER) {
        place->left = place_along(scan->width, place->width, border, cvbs_corner_is_left(window->corner));
        place->top = place_along(scan->height, place->height, border, cvbs_corner_is_top(window->corner));
    }
    if (place->left >= border && place->left + place->width + border <= scan->width && place->top >= border &&
        place->top + place->height + border <= scan->height)
        return true;
    return cvbs_fail(error, "its window of %dx%d at %d,%d%s is off the screen of %dx%d; change --at%s",
                     place->width, place->height, place->left, place->top, border ? " with its border" : "",
                     scan->width, scan->height, border ? ", --scale or --border" : " or --scale");
}
