#include "video/pixels.h"

#include <string.h>

#include "dsp/maths.h"

/* BT.601 studio range, in 8-bit codes. */
enum { STUDIO_BLACK = 16, STUDIO_LUMA_STEPS = 219, STUDIO_NEUTRAL = 128, STUDIO_CHROMA_STEPS = 224 };
#define U_OF_CB (CVBS_U_SCALE * 2 * (1 - CVBS_LUMA_BLUE))
#define V_OF_CR (CVBS_V_SCALE * 2 * (1 - CVBS_LUMA_RED))

static const struct cvbs_colour_matrix yuv_of_rgb = {{
    {CVBS_LUMA_RED, CVBS_LUMA_GREEN, CVBS_LUMA_BLUE, 0},
    {-CVBS_LUMA_RED * CVBS_U_SCALE, -CVBS_LUMA_GREEN *CVBS_U_SCALE, (1 - CVBS_LUMA_BLUE) * CVBS_U_SCALE, 0},
    {(1 - CVBS_LUMA_RED) * CVBS_V_SCALE, -CVBS_LUMA_GREEN *CVBS_V_SCALE, -CVBS_LUMA_BLUE *CVBS_V_SCALE, 0},
}};

static const struct cvbs_colour_matrix rgb_of_yuv = {{
    {1, 0, 1 / CVBS_V_SCALE, 0},
    {1, -CVBS_LUMA_BLUE / CVBS_LUMA_GREEN / CVBS_U_SCALE, -CVBS_LUMA_RED / CVBS_LUMA_GREEN / CVBS_V_SCALE, 0},
    {1, 1 / CVBS_U_SCALE, 0, 0},
}};

static float highest_code(const struct cvbs_picture *picture)
{
    return picture->depth == 8 ? UINT8_MAX : UINT16_MAX;
}

static struct cvbs_colour_matrix scaled(struct cvbs_colour_matrix matrix, float factor)
{
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++)
            matrix.terms[row][column] *= factor;
    return matrix;
}

struct cvbs_colour_matrix cvbs_matrix_from_yuv(const struct cvbs_picture *picture)
{
    static const struct cvbs_colour_matrix grey = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
    static const struct cvbs_colour_matrix studio = {{
        {STUDIO_LUMA_STEPS, 0, 0, STUDIO_BLACK},
        {0, STUDIO_CHROMA_STEPS / U_OF_CB, 0, STUDIO_NEUTRAL},
        {0, 0, STUDIO_CHROMA_STEPS / V_OF_CR, STUDIO_NEUTRAL},
    }};
    if (picture->pixels == CVBS_YCBCR || picture->pixels == CVBS_LUMA)
        return scaled(studio, picture->depth == 8 ? 1 : 256);
    return scaled(picture->pixels == CVBS_RGB ? rgb_of_yuv : grey, highest_code(picture));
}

struct cvbs_colour_matrix cvbs_matrix_to_yuv(const struct cvbs_picture *picture)
{
    if (picture->pixels == CVBS_RGB)
        return scaled(yuv_of_rgb, 1 / highest_code(picture));
    struct cvbs_colour_matrix matrix = cvbs_matrix_from_yuv(picture); /* a diagonal one */
    for (int n = 0; n < 3; n++) {
        matrix.terms[n][n] = 1 / matrix.terms[n][n];
        matrix.terms[n][3] *= -matrix.terms[n][n];
    }
    return matrix;
}

static void encode_colour(const struct cvbs_picture *picture, struct cvbs_rgb colour, uint8_t *codes)
{
    float values[3] = {colour.red, colour.green, colour.blue};
    float *const planes[3] = {&values[0], &values[1], &values[2]};
    struct cvbs_colour_matrix from_yuv = cvbs_matrix_from_yuv(picture);
    cvbs_scale_kernels(CVBS_CPU_C)->transform(&yuv_of_rgb, planes, 1);
    cvbs_scale_kernels(CVBS_CPU_C)->transform(&from_yuv, planes, 1);
    cvbs_samples_from_float(picture->depth == 8 ? CVBS_U8 : CVBS_U16, values, 3, 1, 0, codes);
}

void cvbs_picture_fill(struct cvbs_picture *picture, int left, int top, int width, int height,
                       struct cvbs_rgb colour)
{
    int right = CVBS_MIN(left + width, picture->width), bottom = CVBS_MIN(top + height, picture->height);
    left = CVBS_MAX(left, 0);
    top = CVBS_MAX(top, 0);
    if (left >= right || top >= bottom)
        return;
    uint8_t codes[3 * sizeof(uint16_t)];
    encode_colour(picture, colour, codes);
    size_t pixel_bytes = cvbs_picture_row_bytes(picture) / (size_t)picture->width;
    size_t offset = (size_t)left * pixel_bytes, size = (size_t)(right - left) * pixel_bytes;
    for (int plane = 0; plane < cvbs_picture_planes(picture); plane++) {
        uint8_t *first = cvbs_picture_row(picture, plane, top) + offset;
        for (size_t at = 0; at < size; at += pixel_bytes)
            memcpy(first + at, codes + (size_t)plane * pixel_bytes, pixel_bytes);
        for (int row = top + 1; row < bottom; row++)
            memcpy(cvbs_picture_row(picture, plane, row) + offset, first, size);
    }
}
