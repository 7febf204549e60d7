/* The test card, and the colour bars that it shares with their own pattern. */
#ifndef CVBS_ENCODE_CARD_H
#define CVBS_ENCODE_CARD_H

#include "video/pixels.h"

enum { CVBS_BAR_COUNT = 8 };

/* BT.471's 100/0/75/0 bars, from white at 0 to black. */
struct cvbs_rgb cvbs_bar_colour(int bar);

bool cvbs_card_draw(const struct cvbs_standard *standard, struct cvbs_picture *picture,
                    struct cvbs_error *error);

#endif
