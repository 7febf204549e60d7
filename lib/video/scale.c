#include "video/scale.h"

#include <stdlib.h>

#include "dsp/kernels/convert.h"
#include "dsp/maths.h"
#include "dsp/memory.h"

enum { LANCZOS_LOBES = 3 };

/* Up to this many source pixels a pixel, a block's sources lie within two vectors. */
#define NEAR_STEP_LIMIT 2.0

enum layout { FOR_MIX_ROWS, FOR_FILTER_NEAR, FOR_FILTER_FAR };

struct cvbs_row_scaler {
    struct cvbs_scale_weights weights;
    void (*filter)(const struct cvbs_scale_weights *weights, const float *in, float *out);
};

struct cvbs_scaler {
    struct cvbs_scale_options options;
    struct cvbs_row_scaler *across; /* NULL where the columns stay as they are */
    struct cvbs_scale_weights down;
    ptrdiff_t row_floats; /* of each row in the scratch */
    const struct cvbs_scale_kernels *kernels;
    const struct cvbs_convert_kernels *convert;
};

/* The scratch's rows: three as read, three as scaled, and three that hold one row of RGB triples. */
enum { READ_ROWS = 0, SCALED_ROWS = 3, TRIPLE_ROWS = 6, SCRATCH_ROWS = 9 };

static int round_up(int count, int multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

static double step_of(struct cvbs_scale_axis axis)
{
    return (axis.extent > 0 ? axis.extent : axis.from) / axis.to;
}

static bool only_shifts(struct cvbs_scale_axis axis)
{
    return step_of(axis) == 1 && axis.start == floor(axis.start);
}

static double lanczos(const void *context, double offset)
{
    double angle = CVBS_TAU / 2 * offset / *(const double *)context;
    return fabs(angle) < 1e-9 ? 1 : LANCZOS_LOBES * sin(angle) * sin(angle / LANCZOS_LOBES) / (angle * angle);
}

/* Taps that fall outside the source are added to its outermost pixel. */
static void weigh_pixel(struct cvbs_scale_weights *table, int pixel, struct cvbs_scale_axis axis,
                        const struct cvbs_scale_filter *filter, enum layout layout)
{
    double centre = axis.start + (CVBS_MIN(pixel, axis.to - 1) + 0.5) * step_of(axis) - 0.5, sum = 0;
    int lowest = (int)floor(centre - filter->reach) + 1, span = (int)ceil(2 * filter->reach);
    int first = CVBS_MAX(CVBS_MIN(lowest, axis.from - table->taps), 0);
    ptrdiff_t stride = layout == FOR_FILTER_NEAR ? CVBS_SCALE_BLOCK : 1, lane = pixel % stride;
    float *weights = table->weights + (pixel - lane) * table->taps + lane;
    for (int source = lowest; source < lowest + span; source++) {
        double offset = source - centre;
        double weight = fabs(offset) < filter->reach ? filter->tap(filter->context, offset) : 0;
        weights[(CVBS_CLAMP(source, 0, axis.from - 1) - first) * stride] += (float)weight;
        sum += weight;
    }
    for (int tap = 0; tap < table->taps; tap++)
        weights[tap * stride] /= (float)sum;
    table->first[pixel] = first;
}

static bool weigh_axis(struct cvbs_scale_weights *table, struct cvbs_scale_axis axis,
                       const struct cvbs_scale_filter *filter, enum layout layout, struct cvbs_error *error)
{
    if (axis.from < 1 || axis.to < 1)
        return cvbs_fail(error, "cannot scale %d pixels to %d", axis.from, axis.to);
    double stretch = fmax(step_of(axis), 1);
    struct cvbs_scale_filter usual = {lanczos, &stretch, only_shifts(axis) ? 0.5 : LANCZOS_LOBES * stretch};
    if (!filter)
        filter = &usual;
    table->count = round_up(axis.to, CVBS_SCALE_BLOCK);
    table->taps = (int)fmin(ceil(2 * filter->reach), axis.from);
    if (layout == FOR_FILTER_FAR)
        table->taps = round_up(table->taps, CVBS_SCALE_TAP_GROUP);
    table->first = cvbs_allocate((size_t)table->count, sizeof *table->first, error);
    table->weights = cvbs_allocate((size_t)table->count, (size_t)table->taps * sizeof(float), error);
    if (!table->first || !table->weights)
        return false;
    for (int pixel = 0; pixel < table->count; pixel++)
        weigh_pixel(table, pixel, axis, filter, layout);
    return true;
}

static void free_weights(struct cvbs_scale_weights *table)
{
    free(table->first);
    free(table->weights);
}

struct cvbs_row_scaler *cvbs_row_scaler_open(struct cvbs_scale_axis axis,
                                             const struct cvbs_scale_filter *filter, struct cvbs_error *error)
{
    struct cvbs_row_scaler *scaler = cvbs_allocate(1, sizeof *scaler, error);
    if (!scaler)
        return NULL;
    const struct cvbs_scale_kernels *kernels = cvbs_scale_kernels(cvbs_cpu_best());
    bool near = step_of(axis) <= NEAR_STEP_LIMIT;
    scaler->filter = near ? kernels->filter_near : kernels->filter_far;
    if (weigh_axis(&scaler->weights, axis, filter, near ? FOR_FILTER_NEAR : FOR_FILTER_FAR, error))
        return scaler;
    cvbs_row_scaler_close(scaler);
    return NULL;
}

void cvbs_row_scaler_close(struct cvbs_row_scaler *scaler)
{
    if (scaler)
        free_weights(&scaler->weights);
    free(scaler);
}

void cvbs_row_scale(const struct cvbs_row_scaler *scaler, const float *in, float *out)
{
    scaler->filter(&scaler->weights, in, out);
}

/* The same stretch of the frame, counted in the rows of one of its fields. */
static struct cvbs_scale_axis in_field(struct cvbs_scale_axis axis, enum cvbs_rows rows)
{
    if (rows == CVBS_ALL_ROWS)
        return axis;
    int odd = rows == CVBS_ODD_ROWS;
    return (struct cvbs_scale_axis){.from = (axis.from + 1 - odd) / 2,
                                    .to = axis.to,
                                    .start = (axis.start - odd + 0.5) / 2,
                                    .extent = step_of(axis) * axis.to / 2};
}

struct cvbs_scaler *cvbs_scaler_open(const struct cvbs_scale_options *options, struct cvbs_error *error)
{
    struct cvbs_scaler *scaler = cvbs_allocate(1, sizeof *scaler, error);
    if (!scaler)
        return NULL;
    struct cvbs_scale_axis across = options->across;
    scaler->options = *options;
    if (options->down.from == 1)
        scaler->options.from_rows = CVBS_ALL_ROWS;
    scaler->row_floats = round_up(CVBS_MAX(across.from, across.to), CVBS_SCALE_BLOCK) + CVBS_ROW_SLACK;
    scaler->kernels = cvbs_scale_kernels(cvbs_cpu_best());
    scaler->convert = cvbs_convert_kernels(cvbs_cpu_best());
    bool same = across.from == across.to && across.start == 0 && only_shifts(across);
    if (!same)
        scaler->across = cvbs_row_scaler_open(across, NULL, error);
    if ((same || scaler->across) &&
        weigh_axis(&scaler->down, in_field(options->down, scaler->options.from_rows), NULL, FOR_MIX_ROWS,
                   error))
        return scaler;
    cvbs_scaler_close(scaler);
    return NULL;
}

void cvbs_scaler_close(struct cvbs_scaler *scaler)
{
    if (!scaler)
        return;
    cvbs_row_scaler_close(scaler->across);
    free_weights(&scaler->down);
    free(scaler);
}

float *cvbs_scaler_scratch(const struct cvbs_scaler *scaler, struct cvbs_error *error)
{
    return cvbs_allocate((size_t)scaler->row_floats, SCRATCH_ROWS * sizeof(float), error);
}

static struct cvbs_yuv_row rows_at(const struct cvbs_scaler *scaler, float *scratch, int first)
{
    float *y = scratch + first * scaler->row_floats;
    return (struct cvbs_yuv_row){y, y + scaler->row_floats, y + 2 * scaler->row_floats};
}

static void mix_plane(const struct cvbs_scaler *scaler, const struct cvbs_picture *from, int plane, int row,
                      float *out)
{
    const struct cvbs_scale_weights *down = &scaler->down;
    int row_step = scaler->options.from_rows == CVBS_ALL_ROWS ? 1 : 2;
    int first = down->first[row] * row_step + (scaler->options.from_rows == CVBS_ODD_ROWS);
    scaler->kernels->mix_rows(cvbs_picture_row(from, plane, first),
                              cvbs_picture_row_bytes(from) * (size_t)row_step, from->depth,
                              down->weights + (ptrdiff_t)row * down->taps, down->taps,
                              from->width * (from->pixels == CVBS_RGB ? 3 : 1), out);
}

/* The scaled row, still in the source's codes. Only the first plane of a grey picture is set. */
static struct cvbs_yuv_row scale_codes(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                                       int row, float *scratch)
{
    struct cvbs_yuv_row read = rows_at(scaler, scratch, READ_ROWS);
    float *const planes[3] = {read.y, read.u, read.v};
    if (from->pixels == CVBS_RGB) {
        float *triples = rows_at(scaler, scratch, TRIPLE_ROWS).y;
        mix_plane(scaler, from, 0, row, triples);
        scaler->kernels->split(triples, from->width, planes);
    } else {
        for (int plane = 0; plane < cvbs_picture_planes(from); plane++)
            mix_plane(scaler, from, plane, row, rows_at(scaler, scratch, READ_ROWS + plane).y);
    }
    if (!scaler->across)
        return read;
    for (int plane = 0; plane < (cvbs_picture_has_colour(from) ? 3 : 1); plane++)
        cvbs_row_scale(scaler->across, planes[plane], rows_at(scaler, scratch, SCALED_ROWS + plane).y);
    return rows_at(scaler, scratch, SCALED_ROWS);
}

/* In a grey picture's row, U and V come out as 0. */
static struct cvbs_yuv_row scale_to_yuv(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                                        int row, float *scratch)
{
    struct cvbs_yuv_row out = scale_codes(scaler, from, row, scratch);
    struct cvbs_colour_matrix matrix = cvbs_matrix_to_yuv(from);
    if (!cvbs_picture_has_colour(from))
        matrix = (struct cvbs_colour_matrix){{{matrix.terms[0][0], 0, 0, matrix.terms[0][3]}}};
    scaler->kernels->transform(&matrix, (float *const[]){out.y, out.u, out.v}, scaler->options.across.to);
    return out;
}

struct cvbs_yuv_row cvbs_scaler_row(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                                    int row, float *scratch)
{
    struct cvbs_yuv_row out = scale_to_yuv(scaler, from, row, scratch);
    return cvbs_picture_has_colour(from) ? out : (struct cvbs_yuv_row){.y = out.y};
}

static void store_codes(const struct cvbs_scaler *scaler, struct cvbs_yuv_row codes, struct cvbs_picture *to,
                        int left, int row, float *scratch)
{
    const float *first = codes.y;
    size_t count = (size_t)scaler->options.across.to;
    size_t offset = (size_t)left * (cvbs_picture_row_bytes(to) / (size_t)to->width);
    if (to->pixels == CVBS_RGB) {
        float *triples = rows_at(scaler, scratch, TRIPLE_ROWS).y;
        scaler->kernels->join((float *const[]){codes.y, codes.u, codes.v}, (int)count, triples);
        first = triples;
        count *= 3;
    }
    for (int plane = 0; plane < cvbs_picture_planes(to); plane++)
        scaler->convert->from_float(to->depth == 8 ? CVBS_U8 : CVBS_U16, first + plane * scaler->row_floats,
                                    count, 1, 0, cvbs_picture_row(to, plane, row) + offset);
}

void cvbs_scaler_draw(const struct cvbs_scaler *scaler, const struct cvbs_picture *from,
                      struct cvbs_picture *to, int left, int top, enum cvbs_rows to_rows, float *scratch)
{
    bool same_codes = from->pixels == to->pixels && from->depth == to->depth;
    struct cvbs_colour_matrix matrix = cvbs_matrix_from_yuv(to);
    for (int row = 0; row < scaler->options.down.to; row++) {
        if (to_rows != CVBS_ALL_ROWS && (top + row) % 2 != (to_rows == CVBS_ODD_ROWS))
            continue;
        struct cvbs_yuv_row out = (same_codes ? scale_codes : scale_to_yuv)(scaler, from, row, scratch);
        if (!same_codes)
            scaler->kernels->transform(&matrix, (float *const[]){out.y, out.u, out.v},
                                       scaler->options.across.to);
        store_codes(scaler, out, to, left, top + row, scratch);
    }
}

/* To so many pixels, in the middle of `to`. */
static bool scale_once(const struct cvbs_picture *from, struct cvbs_picture *to, int width, int height,
                       enum cvbs_rows rows, struct cvbs_error *error)
{
    struct cvbs_scale_options options = {
        {.from = from->width, .to = width}, {.from = from->height, .to = height}, rows};
    struct cvbs_scaler *scaler = cvbs_scaler_open(&options, error);
    float *scratch = scaler ? cvbs_scaler_scratch(scaler, error) : NULL;
    bool done = scratch != NULL;
    if (done)
        cvbs_scaler_draw(scaler, from, to, (to->width - width) / 2, (to->height - height) / 2, rows, scratch);
    free(scratch);
    cvbs_scaler_close(scaler);
    return done;
}

bool cvbs_scale_picture(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error)
{
    return scale_once(from, to, to->width, to->height, CVBS_ALL_ROWS, error);
}

bool cvbs_scale_fields(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error)
{
    return scale_once(from, to, to->width, to->height, CVBS_EVEN_ROWS, error) &&
           scale_once(from, to, to->width, to->height, CVBS_ODD_ROWS, error);
}

bool cvbs_fit_picture(const struct cvbs_picture *from, struct cvbs_picture *to, struct cvbs_error *error)
{
    double factor = fmin((double)to->width / from->width, (double)to->height / from->height);
    cvbs_picture_fill(to, 0, 0, to->width, to->height, (struct cvbs_rgb){0});
    return scale_once(from, to, (int)fmax(rint(from->width * factor), 1),
                      (int)fmax(rint(from->height * factor), 1), CVBS_ALL_ROWS, error);
}
