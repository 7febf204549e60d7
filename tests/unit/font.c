/* The font: every character has a shape of its own, and text stays inside its box and the picture. */
#include <string.h>

#include "check.h"
#include "video/font.h"

enum { SIDE = 40 };

static void draw(uint8_t *codes, int left, int top, int scale, const char *text)
{
    struct cvbs_picture picture = {.width = SIDE, .height = SIDE, .pixels = CVBS_GREY, .depth = 8};
    picture.data = codes;
    cvbs_draw_text(&picture, left, top, scale, (struct cvbs_rgb){1, 1, 1}, text);
}

int main(void)
{
    static uint8_t shapes[128][SIDE * SIDE], cut[SIDE * SIDE], foreign[SIDE * SIDE];
    for (int code = ' '; code < 128; code++) {
        const char text[] = {(char)code, 0};
        draw(shapes[code], 0, 0, 3, text);
        for (int other = ' '; other < code; other++)
            CHECK(memcmp(shapes[code], shapes[other], sizeof *shapes) != 0);
        for (int n = 0; n < SIDE * SIDE; n++)
            CHECK(!shapes[code][n] ||
                  (n % SIDE < cvbs_text_width(text, 3) && n / SIDE < 3 * CVBS_FONT_HEIGHT));
    }
    draw(foreign, 0, 0, 3, "\xC3\xA9");
    CHECK(memcmp(foreign, shapes[127], sizeof foreign) == 0 && cvbs_text_width("a\xC3\xA9", 2) == 22);
    draw(cut, -5, -5, 20, "TT");
    CHECK(cut[0] == 255 && cut[SIDE * SIDE - 1] == 255 && cut[SIDE * SIDE - SIDE] == 0);
    return 0;
}
