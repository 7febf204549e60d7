#include "decode/canvas.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"
#include "dsp/memory.h"
#include "video/pixels.h"

void cvbs_set_mixes(const struct cvbs_picture *picture, const struct cvbs_adjustment *adjustment,
                    struct cvbs_pack_mix mixes[3])
{
    const struct cvbs_colour_matrix matrix = cvbs_matrix_from_yuv(picture);
    double contrast = 1 + adjustment->extra_contrast, chroma = contrast * (1 + adjustment->extra_saturation);
    double angle = CVBS_TAU * adjustment->hue_degrees / 360, cosine = chroma * cos(angle),
           sine = chroma * sin(angle);
    for (int n = 0; n < 3; n++) {
        const float *terms = matrix.terms[n];
        mixes[n] = (struct cvbs_pack_mix){
            .of_y = (float)(terms[0] * contrast),
            .of_u = (float)(terms[1] * cosine + terms[2] * sine),
            .of_v = (float)(terms[2] * cosine - terms[1] * sine),
            .offset = (float)(terms[3] + terms[0] * adjustment->brightness + 0.5),
        };
    }
}

void cvbs_pack_row(const struct cvbs_pack_kernels *kernels, const struct cvbs_pack_mix mixes[3],
                   const float *y, const float *u, const float *v, struct cvbs_picture *picture, int row)
{
    if (picture->pixels == CVBS_RGB) {
        kernels->triples(mixes, picture->depth, y, u, v, picture->width, cvbs_picture_row(picture, 0, row));
        return;
    }
    for (int plane = 0; plane < cvbs_picture_planes(picture); plane++)
        kernels->plane(&mixes[plane], picture->depth, y, u, v, picture->width,
                       cvbs_picture_row(picture, plane, row));
}

static enum cvbs_weave choose_weave(const struct cvbs_decoder_settings *settings,
                                    const struct cvbs_view *view, bool progressive)
{
    if (view->odd_field_only || (settings->fields && !settings->tall_fields))
        return CVBS_WEAVE_CLOSE;
    if (progressive)
        return CVBS_WEAVE_DOUBLED;
    return settings->fields ? CVBS_WEAVE_INTERPOLATED : CVBS_WEAVE_ALTERNATE;
}

static struct cvbs_ratio reduced(int64_t numerator, int64_t denominator)
{
    int64_t divisor = numerator;
    for (int64_t rest = denominator, next = 0; rest; divisor = rest, rest = next)
        next = divisor % rest;
    return (struct cvbs_ratio){numerator / divisor, denominator / divisor};
}

static struct cvbs_ratio picture_rate(const struct cvbs_field *field, bool single)
{
    const struct cvbs_scan *scan = field->standard->scan;
    int64_t half_lines = field->progressive ? 2 * field->progressive_lines
                         : single           ? scan->lines
                                            : 2 * scan->lines;
    return reduced(2 * scan->line_hz.numerator, half_lines * scan->line_hz.denominator);
}

bool cvbs_canvas_prepare(struct cvbs_canvas *canvas, const struct cvbs_decoder_settings *settings,
                         const struct cvbs_field *field, struct cvbs_error *error)
{
    struct cvbs_picture *picture = &canvas->picture;
    const struct cvbs_view view = settings->grabber
                                      ? cvbs_view_of_grabber(settings->grabber)
                                      : cvbs_view_of(field->standard->scan, settings->width, settings->full);
    canvas->view = view;
    canvas->weave = choose_weave(settings, &view, field->progressive);
    bool halved = canvas->weave == CVBS_WEAVE_CLOSE && !view.odd_field_only;
    *picture = (struct cvbs_picture){
        .width = view.out_width,
        .height = halved ? cvbs_view_rows(&view, 0) : view.height,
        .pixels = settings->pixels,
        .depth = settings->depth ? settings->depth : 8,
        .data = picture->data,
        .interlaced = canvas->weave == CVBS_WEAVE_ALTERNATE,
        .rate_hz = picture_rate(field, settings->fields),
        .pixel_aspect =
            reduced(view.pixel_aspect.numerator, view.pixel_aspect.denominator * (halved ? 2 : 1)),
    };
    size_t bytes = cvbs_picture_bytes(picture);
    if (bytes > canvas->capacity_bytes) {
        cvbs_picture_free(picture);
        picture->data = cvbs_allocate_bulk(&bytes, error);
        canvas->capacity_bytes = picture->data ? bytes : 0;
    }
    if (!canvas->kernels)
        canvas->kernels = cvbs_pack_kernels(cvbs_cpu_best());
    cvbs_set_mixes(picture, &settings->adjustment, canvas->mixes);
    memset(canvas->painted, 0, sizeof canvas->painted);
    return picture->data != NULL;
}

static void blend_rows(struct cvbs_picture *picture, int row, int one, int other)
{
    size_t bytes = cvbs_picture_row_bytes(picture);
    for (int plane = 0; plane < cvbs_picture_planes(picture); plane++) {
        uint8_t *out = cvbs_picture_row(picture, plane, row);
        const uint8_t *a = cvbs_picture_row(picture, plane, one),
                      *b = cvbs_picture_row(picture, plane, other);
        if (one == other)
            memcpy(out, a, bytes);
        for (size_t n = 0; one != other && n < bytes * 8 / (size_t)picture->depth; n++)
            cvbs_set_code(out, picture->depth, n,
                          (cvbs_code(a, picture->depth, n) + cvbs_code(b, picture->depth, n) + 1) / 2);
    }
}

void cvbs_canvas_paint(struct cvbs_canvas *canvas, int parity, int row, const float *y, const float *u,
                       const float *v)
{
    struct cvbs_picture *picture = &canvas->picture;
    int at = canvas->weave == CVBS_WEAVE_CLOSE ? row : 2 * row + parity;
    if (at >= picture->height || (parity && canvas->view.odd_field_only))
        return;
    cvbs_pack_row(canvas->kernels, canvas->mixes, y, u, v, picture, at);
    canvas->painted[at] = true;
    if (canvas->weave == CVBS_WEAVE_DOUBLED && at + 1 < picture->height) {
        blend_rows(picture, at + 1, at, at);
        canvas->painted[at + 1] = true;
    }
}

static int painted_neighbour(const struct cvbs_canvas *canvas, int row, int direction)
{
    const int reach = canvas->weave == CVBS_WEAVE_DOUBLED ? 2 : 1;
    for (int at = row + direction; abs(at - row) <= reach && at >= 0 && at < canvas->picture.height;
         at += direction)
        if (canvas->painted[at])
            return at;
    return -1;
}

int cvbs_canvas_mend(struct cvbs_canvas *canvas)
{
    struct cvbs_picture *picture = &canvas->picture;
    int painted = 0;
    for (int row = 0; row < picture->height; row++) {
        painted += canvas->painted[row];
        if (canvas->painted[row])
            continue;
        int above = painted_neighbour(canvas, row, -1), below = painted_neighbour(canvas, row, 1);
        if (above < 0 && below < 0)
            cvbs_picture_fill(picture, 0, row, picture->width, 1, (struct cvbs_rgb){0});
        else
            blend_rows(picture, row, above < 0 ? below : above, below < 0 ? above : below);
    }
    return canvas->weave == CVBS_WEAVE_DOUBLED ? (painted + 1) / 2 : painted;
}
