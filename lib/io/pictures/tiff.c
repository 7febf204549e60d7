/*
 * Writes multi-page TIFF 6.0, deflated with the horizontal predictor. Not through libtiff, which needs to
 * seek and codes one page at a time. Each page goes out as the pointer to its directory, which completes the
 * directory before, then its pixels, then the directory, so a pipe will do. A file that passes 4 GiB gets all
 * its directories again at the end, as BigTIFF; on a pipe that is the limit.
 */
#include "dsp/maths.h"
#include "io/pictures/deflate.h"
#include "io/pictures/format.h"

enum { SHORT = 3, LONG = 4, RATIONAL = 5, LONG8 = 16 };
enum { CLASSIC = 4, BIG = 8 }; /* the bytes of an offset */
enum { HEADER_BYTES = 16, VALUES_BYTES = 24, DIRECTORY_LIMIT_BYTES = 320 };

struct page {
    uint64_t offset, size; /* of the pixels */
    uint32_t width, height, aspect_across, aspect_down;
    uint16_t samples, depth;
};

bool cvbs_tiff_compress(struct cvbs_picture *picture, struct cvbs_buffer *coded, struct cvbs_error *error)
{
    size_t row_bytes = cvbs_picture_row_bytes(picture);
    size_t pixel_bytes = row_bytes / (size_t)picture->width;
    for (int y = 0; y < picture->height; y++) {
        uint8_t *row = cvbs_picture_row(picture, 0, y);
        cvbs_subtract_words(row + pixel_bytes, row, row_bytes - pixel_bytes, picture->depth,
                            row + pixel_bytes);
    }
    return cvbs_deflate(picture->data, cvbs_picture_bytes(picture), coded, error);
}

/*
 * Makes the values too long for a classic entry, which lie at `offset`, and the directory after them, without
 * its last field, the pointer to the next. Returns the size of both.
 */
static size_t make_directory(const struct page *page, int kind, uint64_t offset, uint8_t *out)
{
    const uint64_t depths = page->depth * (page->samples == 3 ? UINT64_C(0x100010001) : 1);
    const uint64_t values[] = {depths, page->aspect_down | UINT64_C(1) << 32,
                               page->aspect_across | UINT64_C(1) << 32};
    const bool apart = kind == CLASSIC;
    const struct {
        uint16_t tag, type, count;
        uint64_t value;
    } entries[] = {
        {256, LONG, 1, page->width},
        {257, LONG, 1, page->height},
        {258, SHORT, page->samples, apart && page->samples == 3 ? offset : depths},
        {259, SHORT, 1, 8},                          /* Compression: deflate */
        {262, SHORT, 1, page->samples == 3 ? 2 : 1}, /* PhotometricInterpretation: RGB, or black is zero */
        {273, apart ? LONG : LONG8, 1, page->offset},
        {277, SHORT, 1, page->samples},
        {278, LONG, 1, page->height}, /* RowsPerStrip */
        {279, LONG, 1, page->size},
        {282, RATIONAL, 1, apart ? offset + 8 : values[1]}, /* XResolution */
        {283, RATIONAL, 1, apart ? offset + 16 : values[2]},
        {296, SHORT, 1, 1}, /* ResolutionUnit: none, so the two only give the pixels' shape */
        {317, SHORT, 1, 2}, /* Predictor: horizontal */
    };
    uint8_t *at = cvbs_put_bytes(out, values, VALUES_BYTES);
    at = cvbs_put_little(at, CVBS_COUNT(entries), apart ? 2 : 8);
    for (size_t n = 0; n < CVBS_COUNT(entries); n++) {
        at = cvbs_put_little(cvbs_put_little(at, entries[n].tag, 2), entries[n].type, 2);
        at = cvbs_put_little(cvbs_put_little(at, entries[n].count, kind), entries[n].value, kind);
    }
    return (size_t)(at - out);
}

static bool is_too_big(uint64_t size_bytes)
{
    return size_bytes > UINT32_MAX;
}

bool cvbs_tiff_put(struct cvbs_picture_file *file, const struct cvbs_picture *picture,
                   const struct cvbs_buffer *coded, struct cvbs_error *error)
{
    /* The first pointer is part of the header, which leaves room for BigTIFF's. */
    uint8_t head[HEADER_BYTES] = {'I', 'I', 42, 0};
    size_t head_bytes = file->count ? CLASSIC : HEADER_BYTES;
    bool square = picture->pixel_aspect.numerator == picture->pixel_aspect.denominator;
    struct page page = {.offset = cvbs_output_size(file->output) + head_bytes,
                        .size = coded->size,
                        .width = (uint32_t)picture->width,
                        .height = (uint32_t)picture->height,
                        .aspect_across = square ? 1 : (uint32_t)picture->pixel_aspect.numerator,
                        .aspect_down = square ? 1 : (uint32_t)picture->pixel_aspect.denominator,
                        .samples = picture->pixels == CVBS_RGB ? 3 : 1,
                        .depth = (uint16_t)picture->depth};
    size_t padding = coded->size % 2; /* a directory starts on a word */
    uint64_t values_offset = page.offset + page.size + padding;
    uint8_t directory[DIRECTORY_LIMIT_BYTES] = {0};
    size_t directory_bytes = padding + make_directory(&page, CLASSIC, values_offset, directory + padding);
    cvbs_put_little(head + (file->count ? 0 : 4), values_offset + VALUES_BYTES, CLASSIC);

    bool can_grow = cvbs_output_can_patch(file->output);
    if (!can_grow && is_too_big(values_offset + DIRECTORY_LIMIT_BYTES))
        return cvbs_tiff_end(file, error) &&
               cvbs_fail(error, "a TIFF on a pipe ends at 4 GiB; write it with -o, or to numbered files");
    return (!can_grow || cvbs_buffer_append(&file->kept, &page, sizeof page, error)) &&
           cvbs_output_write(file->output, head, head_bytes, error) &&
           cvbs_output_write(file->output, coded->bytes, coded->size, error) &&
           cvbs_output_write(file->output, directory, directory_bytes, error);
}

static bool rewrite_as_big(struct cvbs_picture_file *file, struct cvbs_error *error)
{
    uint8_t header[HEADER_BYTES] = {'I', 'I', 43, 0, BIG};
    cvbs_put_little(header + 8, cvbs_output_size(file->output) + VALUES_BYTES, BIG);
    for (size_t at = 0; at < file->kept.size; at += sizeof(struct page)) {
        struct page page;
        memcpy(&page, file->kept.bytes + at, sizeof page);
        uint8_t directory[DIRECTORY_LIMIT_BYTES];
        uint64_t offset = cvbs_output_size(file->output);
        size_t size = make_directory(&page, BIG, offset, directory) + BIG;
        bool last = at + sizeof page == file->kept.size;
        cvbs_put_little(directory + size - BIG, last ? 0 : offset + size + VALUES_BYTES, BIG);
        if (!cvbs_output_write(file->output, directory, size, error))
            return false;
    }
    return cvbs_output_patch(file->output, 0, header, sizeof header, error);
}

bool cvbs_tiff_end(struct cvbs_picture_file *file, struct cvbs_error *error)
{
    return cvbs_output_write(file->output, (uint8_t[CLASSIC]){0}, CLASSIC, error) &&
           (!is_too_big(cvbs_output_size(file->output)) || rewrite_as_big(file, error));
}
