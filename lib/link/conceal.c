#include "link/conceal.h"

#include <stdlib.h>

enum {
    SIDE = CVBS_LINK_SIDE,
    STILL_CODES = 6, /* a pixel that changed by no more has not moved */
    BRIDGE_ROWS = 8,
    BRIDGE_SAMPLES = 8, /* 1 ms */
    UNKNOWN_GREY = 128,
};

/* The nearest value to a line from `from` at -1 to `to` at `count`. */
static int between(int from, int to, int n, int count)
{
    int sum = from * (count - n) + to * (n + 1);
    return (sum + (sum < 0 ? -count - 1 : count + 1) / 2) / (count + 1);
}

static bool moved(const uint8_t *column, const uint8_t *before, int row)
{
    return row >= 0 && row < SIDE && abs(column[row * SIDE] - before[row * SIDE]) > STILL_CODES;
}

static void fill_hole(uint8_t *column, const uint8_t *before, int top, int end)
{
    if (before &&
        (end - top > BRIDGE_ROWS || !(moved(column, before, top - 1) || moved(column, before, end)))) {
        for (int row = top; row < end; row++)
            column[row * SIDE] = before[row * SIDE];
        return;
    }
    int below = end < SIDE ? column[end * SIDE] : top ? column[(top - 1) * SIDE] : UNKNOWN_GREY;
    int above = top ? column[(top - 1) * SIDE] : below;
    for (int row = top; row < end; row++)
        column[row * SIDE] = (uint8_t)between(above, below, row - top, end - top);
}

void cvbs_conceal_picture(uint8_t *pixels, const bool *arrived, const uint8_t *before)
{
    for (int x = 0; x < SIDE; x++)
        for (int top = 0, end = 0; top < SIDE; top = ++end) {
            while (end < SIDE && !arrived[end * SIDE + x])
                end++;
            if (end > top)
                fill_hole(pixels + x, before ? before + x : NULL, top, end);
        }
}

void cvbs_conceal_sound(int16_t *samples, const bool *arrived, int count, int16_t before)
{
    for (int first = 0, end = 0; first < count; first = ++end) {
        while (end < count && !arrived[end])
            end++;
        int from = first ? samples[first - 1] : before, to = end < count ? samples[end] : from;
        for (int n = first; n < end; n++)
            samples[n] =
                (int16_t)(end - first > BRIDGE_SAMPLES ? 0 : between(from, to, n - first, end - first));
    }
}
