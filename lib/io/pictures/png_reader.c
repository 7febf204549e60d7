/* Reads PNG through libpng. Values are taken as they are stored: gamma and colour profiles are ignored. */
#include <png.h>

#include "io/pictures/format.h"

bool cvbs_png_recognise(struct cvbs_input *input)
{
    return cvbs_input_matches(input, 0, "\x89") && cvbs_input_matches(input, 0, CVBS_PNG_SIGNATURE);
}

static void on_error(png_structp png, png_const_charp message)
{
    cvbs_fail(png_get_error_ptr(png), "the PNG picture is damaged: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static void fetch(png_structp png, png_bytep bytes, size_t size)
{
    if (!cvbs_input_take(png_get_io_ptr(png), bytes, size, "picture", png_get_error_ptr(png)))
        png_longjmp(png, 1);
}

static bool decode(png_structp png, png_infop info, struct cvbs_picture *picture, struct cvbs_error *error)
{
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    picture->width = (int)png_get_image_width(png, info);
    picture->height = (int)png_get_image_height(png, info);
    picture->pixels = png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR ? CVBS_RGB : CVBS_GREY;
    picture->depth = png_get_bit_depth(png, info) == 16 ? 16 : 8;
    if (!cvbs_picture_allocate(picture, error))
        return false;
    png_set_expand(png);
    png_set_swap(png);
    png_set_background(png, &(png_color_16){0}, PNG_BACKGROUND_GAMMA_SCREEN, 0, 1);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (png_get_rowbytes(png, info) != cvbs_picture_row_bytes(picture))
        png_error(png, "unknown layout of pixels");
    for (int pass = 0; pass < passes; pass++)
        for (int y = 0; y < picture->height; y++)
            png_read_row(png, cvbs_picture_row(picture, 0, y), NULL);
    png_read_end(png, NULL);
    return true;
}

static bool try_decode(png_structp png, png_infop info, struct cvbs_picture *picture,
                       struct cvbs_error *error)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    return decode(png, info, picture, error);
}

bool cvbs_png_read(struct cvbs_input *input, struct cvbs_picture *picture, struct cvbs_error *error)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, input, fetch);
    bool good = info ? try_decode(png, info, picture, error) : cvbs_fail_memory(error);
    png_destroy_read_struct(&png, &info, NULL);
    return good;
}
