/* One line of text in a small dot font, for labels. ASCII only: any other UTF-8 character shows as a box. */
#ifndef CVBS_VIDEO_FONT_H
#define CVBS_VIDEO_FONT_H

#include "video/pixels.h"

/* In dots, each of which is drawn `scale` pixels square. */
enum { CVBS_FONT_ADVANCE = 6, CVBS_FONT_CAPITAL_HEIGHT = 7, CVBS_FONT_HEIGHT = 9 };

int cvbs_text_width(const char *text, int scale); /* in pixels */

/* Leaves the background as it is, and drops what falls outside the picture. */
void cvbs_draw_text(struct cvbs_picture *picture, int left, int top, int scale, struct cvbs_rgb colour,
                    const char *text);

#endif
