/* The picture scaler: geometry, anti-aliasing, fields, and conversion between kinds of pixels. */
#include <string.h>

#include "check.h"
#include "dsp/random.h"
#include "video/scale.h"

static struct cvbs_error error;

static struct cvbs_picture new_picture(int width, int height, enum cvbs_pixels pixels, int depth)
{
    struct cvbs_picture picture = {.width = width, .height = height, .pixels = pixels, .depth = depth};
    CHECK(cvbs_picture_allocate(&picture, &error));
    return picture;
}

static void check_tone(int to, double cycles_per_pixel, double gain)
{
    enum { FROM = 600 };
    float in[FROM + CVBS_ROW_SLACK] = {0}, out[3 * FROM + CVBS_ROW_SLACK];
    for (int n = 0; n < FROM; n++)
        in[n] = (float)sin(CVBS_TAU * cycles_per_pixel * (n + 0.5));
    struct cvbs_row_scaler *scaler =
        cvbs_row_scaler_open((struct cvbs_scale_axis){.from = FROM, .to = to}, NULL, &error);
    cvbs_row_scale(scaler, in, out);
    for (int n = 10; n < to - 10; n++)
        CHECK_NEAR(out[n], gain * sin(CVBS_TAU * cycles_per_pixel * (n + 0.5) * FROM / to), 0.02);
    cvbs_row_scaler_close(scaler);
}

static void tones_keep_their_place_or_vanish(void)
{
    check_tone(1700, 0.1, 1);
    check_tone(600, 0.45, 1);
    check_tone(300, 0.05, 1);
    check_tone(130, 0.02, 1);
    check_tone(300, 0.42, 0);
    check_tone(130, 0.3, 0);
}

static void rgb_survives_deep_ycbcr(void)
{
    struct cvbs_picture rgb = new_picture(37, 5, CVBS_RGB, 8), back = new_picture(37, 5, CVBS_RGB, 8);
    struct cvbs_picture deep = new_picture(37, 5, CVBS_YCBCR, 16);
    struct cvbs_random random = {1};
    for (size_t n = 0; n < cvbs_picture_bytes(&rgb); n++)
        rgb.data[n] = (uint8_t)cvbs_random_bits(&random);
    CHECK(cvbs_scale_picture(&rgb, &deep, &error) && cvbs_scale_picture(&deep, &back, &error));
    CHECK(memcmp(rgb.data, back.data, cvbs_picture_bytes(&rgb)) == 0);
    cvbs_picture_free(&rgb);
    cvbs_picture_free(&back);
    cvbs_picture_free(&deep);
}

static void red_has_the_codes_of_bt601_at_any_size(int width, int height)
{
    struct cvbs_picture from = new_picture(width, height, CVBS_RGB, 16),
                        to = new_picture(21, 9, CVBS_YCBCR, 8);
    cvbs_picture_fill(&from, -1, -1, width + 2, height + 2, (struct cvbs_rgb){1, 0, 0});
    CHECK(cvbs_scale_picture(&from, &to, &error));
    const uint8_t wanted[3] = {81, 90, 240};
    for (int n = 0; n < 3 * 21 * 9; n++)
        CHECK(to.data[n] == wanted[n / (21 * 9)]);
    cvbs_picture_free(&from);
    cvbs_picture_free(&to);
}

static void a_field_lands_where_it_lies_in_the_frame(enum cvbs_rows rows)
{
    struct cvbs_picture from = new_picture(8, 60, CVBS_GREY, 8), to = new_picture(10, 31, CVBS_GREY, 8);
    for (int row = rows == CVBS_ODD_ROWS; row < 60; row += 2)
        memset(cvbs_picture_row(&from, 0, row), 4 * row, 8);
    struct cvbs_scale_options options = {{.from = 8, .to = 8}, {.from = 60, .to = 30}, rows};
    struct cvbs_scaler *scaler = cvbs_scaler_open(&options, &error);
    float *scratch = cvbs_scaler_scratch(scaler, &error);
    cvbs_scaler_draw(scaler, &from, &to, 2, 1, CVBS_EVEN_ROWS, scratch);
    for (int row = 4; row < 26; row++) {
        CHECK(cvbs_picture_row(&to, 0, row + 1)[1] == 0);
        CHECK(cvbs_picture_row(&to, 0, row + 1)[2] == (row % 2 ? 8 * row + 2 : 0));
    }
    free(scratch);
    cvbs_scaler_close(scaler);
    cvbs_picture_free(&from);
    cvbs_picture_free(&to);
}

int main(void)
{
    tones_keep_their_place_or_vanish();
    rgb_survives_deep_ycbcr();
    red_has_the_codes_of_bt601_at_any_size(1, 1);
    red_has_the_codes_of_bt601_at_any_size(3, 700);
    red_has_the_codes_of_bt601_at_any_size(1001, 2);
    a_field_lands_where_it_lies_in_the_frame(CVBS_EVEN_ROWS);
    a_field_lands_where_it_lies_in_the_frame(CVBS_ODD_ROWS);
    return 0;
}
