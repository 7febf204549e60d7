#include "video/pixels.h"

#include <string.h>

#include "dsp/maths.h"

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
        {CVBS_STUDIO_LUMA_STEPS, 0, 0, CVBS_STUDIO_BLACK},
        {0, CVBS_STUDIO_CHROMA_STEPS / U_OF_CB, 0, CVBS_STUDIO_NEUTRAL},
        {0, 0, CVBS_STUDIO_CHROMA_STEPS / V_OF_CR, CVBS_STUDIO_NEUTRAL},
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

static void transform_one(const struct cvbs_colour_matrix *matrix, float values[3])
{
    cvbs_scale_kernels(CVBS_CPU_C)
        ->transform(matrix, (float *const[]){&values[0], &values[1], &values[2]}, 1);
}

void cvbs_yuv_of(struct cvbs_rgb colour, float yuv[3])
{
    yuv[0] = colour.red, yuv[1] = colour.green, yuv[2] = colour.blue;
    transform_one(&yuv_of_rgb, yuv);
}

static void encode_colour(const struct cvbs_picture *picture, struct cvbs_rgb colour, uint8_t *codes)
{
    const struct cvbs_colour_matrix from_yuv = cvbs_matrix_from_yuv(picture);
    float values[3];
    cvbs_yuv_of(colour, values);
    transform_one(&from_yuv, values);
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
