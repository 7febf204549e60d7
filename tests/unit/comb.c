/* Y/C separation of rasters that are modulated here, straight from the standards' formulas. */
#include <string.h>

#include "check.h"
#include "decode/comb.h"
#include "dsp/random.h"
#include "normal.h"

enum { WIDTH_LIMIT = 288, ROW_LIMIT = 32, STRIDE_LIMIT = WIDTH_LIMIT + 2 * CVBS_RASTER_MARGIN };
enum { FIELDS = 2 * CVBS_COMB_REACH + 2 };

#define CODE (1.0 / 255)

struct yuv {
    double y, u, v;
};

/* Lines count through the frame, and fields from the first wanted one. */
typedef struct yuv scene(double x, double line, int field);

struct signal {
    const char *standard;
    scene *scene;
    int width, rows;         /* 0: 96 by 32 */
    double cycles_per_line;  /* 0: the standard's */
    double hue_error, drift; /* in cycles, and cycles a pixel */
    double noise, chroma_loss;
    int jump_row; /* from here on, phase and V switch are out of step with the rows above */
    bool luma_only, no_past, no_future;
};

struct picture {
    float planes[3][ROW_LIMIT][WIDTH_LIMIT];
    int width, rows;
};

static void keep_row(void *state, int row, const float *y, const float *u, const float *v)
{
    struct picture *picture = state;
    const float *planes[] = {y, u, v};
    CHECK(row == picture->rows++);
    for (int n = 0; n < 3; n++)
        if (planes[n])
            memcpy(picture->planes[n][row], planes[n], sizeof(float) * (size_t)picture->width);
}

/* BT.470: the frequency and size of SECAM's carrier for a steady colour. */
static double secam_carrier(struct yuv colour, bool red, double time_s)
{
    double hz = red ? 4406250 - 280e3 * 1.902 * colour.v / CVBS_V_SCALE
                    : 4250000 + 230e3 * 1.505 * colour.u / CVBS_U_SCALE;
    double f = hz / 4286e3 - 4286e3 / hz;
    return 0.115 * hypot(1, 16 * f) / hypot(1, 1.26 * f) * cos(CVBS_TAU * hz * time_s);
}

static void modulate_row(const struct signal *signal, int field, int row, struct cvbs_raster *raster)
{
    const struct cvbs_standard *standard = raster->standard;
    int line = ((field + CVBS_COMB_REACH) * standard->scan->lines + 1) / 2 + row;
    bool jumped = signal->jump_row && row >= signal->jump_row;
    double cycles = raster->cycles_per_pixel * raster->pixel_hz * cvbs_line_s(standard->scan);
    struct cvbs_row_carrier *carrier = &raster->carrier[row];
    carrier->phase = (float)cvbs_wrap_cycles(line * cycles + 0.37 * jumped);
    carrier->drift = (float)(signal->drift * sin(row));
    carrier->v_sign = standard->colour != CVBS_NTSC && (line + jumped) % 2 ? -1 : 1;
    struct cvbs_random random = {(uint64_t)line};
    for (int x = -CVBS_RASTER_MARGIN; x < raster->stride - CVBS_RASTER_MARGIN; x++) {
        struct yuv colour = signal->scene(x, 2 * row + raster->parity, field);
        double angle =
            CVBS_TAU * (carrier->phase + x * (raster->cycles_per_pixel + carrier->drift) + signal->hue_error);
        double chroma = standard->colour == CVBS_SECAM
                            ? secam_carrier(colour, carrier->v_sign > 0, x / raster->pixel_hz)
                            : colour.u * sin(angle) + carrier->v_sign * colour.v * cos(angle);
        raster->composite[row * raster->stride + x] =
            (float)(colour.y + chroma * (1 - signal->chroma_loss) + signal->noise * random_normal(&random));
    }
}

static void modulate(const struct signal *signal, int field, float *pixels, struct cvbs_raster *raster)
{
    const struct cvbs_standard *standard = cvbs_standard_named(signal->standard);
    double cycles = signal->cycles_per_line ? signal->cycles_per_line : cvbs_cycles_per_line(standard);
    int width = signal->width ? signal->width : 96;
    *raster = (struct cvbs_raster){.standard = standard,
                                   .width = width,
                                   .rows = signal->rows ? signal->rows : ROW_LIMIT,
                                   .stride = (width + 31) / 32 * 32 + 2 * CVBS_RASTER_MARGIN,
                                   .composite = pixels + CVBS_RASTER_MARGIN,
                                   .parity = field & 1,
                                   .pixel_hz = standard->scan->width / standard->scan->active_s,
                                   .noise = (float)signal->noise,
                                   .colour = true,
                                   .chroma_gain =
                                       signal->chroma_loss < 1 ? (float)(1 / (1 - signal->chroma_loss)) : 1};
    raster->cycles_per_pixel = cycles / cvbs_line_s(standard->scan) / raster->pixel_hz;
    for (int row = 0; row < raster->rows; row++)
        modulate_row(signal, field, row, raster);
}

static void separate_with(struct cvbs_comb *comb, bool neighbours, struct signal signal,
                          struct picture frame[2])
{
    static _Alignas(64) float pixels[FIELDS][ROW_LIMIT * STRIDE_LIMIT];
    static struct cvbs_raster rasters[FIELDS];
    const struct cvbs_raster *fields[FIELDS] = {0};
    for (int n = 0; n < FIELDS; n++) {
        int field = n - CVBS_COMB_REACH;
        if ((field < 0 && (signal.no_past || !neighbours)) ||
            (field > 1 && (signal.no_future || !neighbours)))
            continue;
        modulate(&signal, field, pixels[n], &rasters[n]);
        fields[n] = &rasters[n];
    }
    struct cvbs_row_sink sinks[2];
    for (int n = 0; n < 2; n++) {
        memset(&frame[n], 0, sizeof frame[n]);
        frame[n].width = fields[CVBS_COMB_REACH]->width;
        sinks[n] = (struct cvbs_row_sink){keep_row, &frame[n], signal.luma_only};
    }
    struct cvbs_error error;
    CHECK(cvbs_comb_separate(comb, fields + CVBS_COMB_REACH, 2, sinks, &error));
    CHECK(frame[0].rows == fields[CVBS_COMB_REACH]->rows && frame[1].rows == frame[0].rows);
}

static void separate(enum cvbs_comb_kind kind, struct signal signal, struct picture frame[2])
{
    struct cvbs_error error;
    struct cvbs_comb *comb = cvbs_comb_open(kind, &error);
    CHECK(comb);
    separate_with(comb, kind == CVBS_COMB_3D, signal, frame);
    cvbs_comb_close(comb);
}

struct errors {
    double worst_luma, worst_chroma, luma, chroma; /* the last two rms */
};

/* Over the frame, from column `first` on. */
static struct errors errors_from(int first, enum cvbs_comb_kind kind, struct signal signal)
{
    static struct picture frame[2];
    separate(kind, signal, frame);
    struct errors errors = {0};
    int count = 0;
    for (int line = 0; line < 2 * frame->rows; line++)
        for (int x = first; x < frame->width; x++, count++) {
            const struct picture *got = &frame[line % 2];
            struct yuv wanted = signal.scene(x, line, line % 2);
            double luma = fabs(got->planes[0][line / 2][x] - wanted.y);
            double chroma =
                hypot(got->planes[1][line / 2][x] - wanted.u, got->planes[2][line / 2][x] - wanted.v);
            CHECK(isfinite(luma + chroma));
            errors = (struct errors){fmax(errors.worst_luma, luma), fmax(errors.worst_chroma, chroma),
                                     errors.luma + luma * luma, errors.chroma + chroma * chroma};
        }
    errors.luma = sqrt(errors.luma / count);
    errors.chroma = sqrt(errors.chroma / count);
    return errors;
}

static struct errors errors_of(enum cvbs_comb_kind kind, struct signal signal)
{
    return errors_from(0, kind, signal);
}

static struct yuv magenta(double x, double line, int field)
{
    (void)x, (void)line, (void)field;
    return (struct yuv){0.310, 0.217, 0.386}; /* of 75% bars */
}

static struct yuv grey(double x, double line, int field)
{
    (void)x, (void)line, (void)field;
    return (struct yuv){0.5, 0, 0};
}

/* Stripes of one brightness, so that luma says nothing of them. */
static struct yuv level_stripes(double x, double line, int field)
{
    struct yuv colour = magenta(x, line, field);
    return fmod(line, 34) < 13 ? colour : (struct yuv){colour.y, 0.1, -0.2};
}

/* Within 2% of the subcarrier's frequency in both PAL and NTSC. */
static struct yuv upright_grating(double x, double line, int field)
{
    (void)line, (void)field;
    return (struct yuv){0.5 + 0.2 * sin(CVBS_TAU * 0.297 * x), 0, 0};
}

/* Fine luma in every direction, under coarser colour that has nothing to do with it. */
static struct yuv tweed(double x, double line, int field)
{
    (void)field;
    struct yuv colour = {0.5, 0.05, -0.1};
    for (int n = 1; n <= 24; n++) {
        double across = fmod(n * 0.618, 1), down = fmod(n * 0.414, 1) - 0.5;
        colour.y += 0.02 * sin(CVBS_TAU * (0.4 * across * x + 0.6 * down * line) + n);
        *(n % 2 ? &colour.u : &colour.v) +=
            0.02 * sin(CVBS_TAU * (0.06 * across * x - 0.2 * down * line) + n);
    }
    return colour;
}

static struct yuv moving_tweed(double x, double line, int field)
{
    return tweed(x + 1.3 * field, line + 0.4 * field, field);
}

static struct yuv tweed_then_magenta(double x, double line, int field)
{
    return (field < 2 ? tweed : magenta)(x, line, field);
}

static struct yuv magenta_amid_tweed(double x, double line, int field)
{
    return (field == 0 || field == 1 ? magenta : tweed)(x, line, field);
}

/* Only the colour moves, so luma gives no warning. */
static struct yuv moving_colour(double x, double line, int field)
{
    struct yuv colour = tweed(x + 4 * field, line, field);
    return (struct yuv){tweed(x, line, field).y, colour.u, colour.v};
}

static const enum cvbs_comb_kind kinds[] = {CVBS_COMB_NOTCH, CVBS_COMB_2D, CVBS_COMB_3D};
static const char *const families[] = {"pal", "ntsc"};

static void flat_colour_is_exact(void)
{
    static const struct signal signals[] = {
        {.standard = "pal"},
        {.standard = "ntsc"},
        {.standard = "pal-m", .rows = 9},
        {.standard = "pal-n", .rows = 9},
        {.standard = "pal-60", .rows = 9},
        {.standard = "ntsc-443", .rows = 9},
        {.standard = "ntsc", .rows = 16, .cycles_per_line = 228},
        {.standard = "ntsc", .rows = 16, .cycles_per_line = 227 + 1.0 / 3},
        {.standard = "pal", .rows = 16, .cycles_per_line = 284},
        {.standard = "pal", .rows = 16, .cycles_per_line = 283.61, .drift = 5e-5, .chroma_loss = 0.5},
        {.standard = "pal", .rows = 24, .jump_row = 11},
        {.standard = "ntsc", .rows = 24, .jump_row = 11},
        {.standard = "pal", .width = 1, .rows = 1},
        {.standard = "pal", .width = 257, .rows = 2},
        {.standard = "ntsc", .width = 280, .rows = 3},
    };
    for (size_t n = 0; n < CVBS_COUNT(signals) * CVBS_COUNT(kinds); n++) {
        struct signal signal = signals[n / CVBS_COUNT(kinds)];
        signal.scene = magenta;
        struct errors errors = errors_of(kinds[n % CVBS_COUNT(kinds)], signal);
        CHECK_NEAR(errors.worst_luma, 0, 1.5 * CODE);
        CHECK_NEAR(errors.worst_chroma, 0, 1.5 * CODE);
    }
}

/* A delay line turns the error into a loss of saturation,
 * by its cosine; the combs measure it and lose none. */
static void pal_cancels_phase_errors(void)
{
    struct signal signal = {.standard = "pal", .scene = magenta, .hue_error = 20.0 / 360};
    double loss = hypot(0.217, 0.386) * (1 - cos(CVBS_TAU * signal.hue_error));
    for (size_t n = 0; n < CVBS_COUNT(kinds); n++) {
        struct errors errors = errors_of(kinds[n], signal);
        CHECK_NEAR(errors.worst_luma, 0, CODE);
        CHECK_NEAR(errors.worst_chroma, kinds[n] == CVBS_COMB_NOTCH ? loss : 0, CODE);
    }
}

static void combs_keep_what_the_notch_loses(const char *standard)
{
    struct signal signal = {.standard = standard, .scene = upright_grating};
    CHECK_NEAR(errors_of(CVBS_COMB_NOTCH, signal).worst_luma, 0.2, 0.01);
    for (size_t n = 1; n < CVBS_COUNT(kinds); n++) {
        struct errors errors = errors_of(kinds[n], signal);
        CHECK_NEAR(errors.worst_luma, 0, 2 * CODE);
        CHECK_NEAR(errors.worst_chroma, 0, 2 * CODE);
    }
}

static void level_edges_leave_no_hanging_dots(const char *standard)
{
    CHECK_NEAR(
        errors_of(CVBS_COMB_2D, (struct signal){.standard = standard, .scene = level_stripes}).worst_luma, 0,
        2 * CODE);
}

static void check_3d_against_2d(struct signal signal, double most)
{
    struct errors flat = errors_of(CVBS_COMB_2D, signal), deep = errors_of(CVBS_COMB_3D, signal);
    CHECK_NEAR(deep.luma, 0, most * flat.luma + CODE / 10);
    CHECK_NEAR(deep.chroma, 0, most * flat.chroma + CODE / 10);
}

static void time_helps_and_never_harms(const char *standard)
{
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed}, 0.5);
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed, .no_past = true}, 0.7);
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed, .no_future = true}, 0.7);
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed_then_magenta}, 0.7);
    check_3d_against_2d((struct signal){.standard = standard, .scene = moving_tweed}, 0.8);
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed, .noise = 0.03}, 1);
    check_3d_against_2d((struct signal){.standard = standard, .scene = magenta_amid_tweed}, 1.1);
    check_3d_against_2d((struct signal){.standard = standard, .scene = moving_colour}, 1.1);
    check_3d_against_2d(
        (struct signal){.standard = standard, .scene = tweed, .no_past = true, .no_future = true}, 1.1);
    double whole = ceil(cvbs_cycles_per_line(cvbs_standard_named(standard)));
    check_3d_against_2d((struct signal){.standard = standard, .scene = tweed, .cycles_per_line = whole}, 1.1);
    check_3d_against_2d(
        (struct signal){.standard = standard, .scene = tweed, .cycles_per_line = whole - 0.3871}, 1.1);
}

/* The band that the comb works in is five eighths of the whole. */
static void noise_is_lessened(const char *standard)
{
    struct errors errors =
        errors_of(CVBS_COMB_2D, (struct signal){.standard = standard, .scene = magenta, .noise = 0.04});
    CHECK_NEAR(errors.luma, 0.04 * sqrt(3.0 / 8), 0.003);
    CHECK_NEAR(errors.chroma, 0, 0.04 / 2);
}

/* The signal has no lead-in at the rest frequency, so the de-emphasis takes some microseconds to settle. */
static void secam_gives_the_colour_of_its_frequencies(void)
{
    for (int rows = 2; rows <= ROW_LIMIT; rows += 15) {
        struct errors errors =
            errors_from(160, CVBS_COMB_2D,
                        (struct signal){.standard = "secam", .scene = magenta, .width = 256, .rows = rows});
        CHECK_NEAR(errors.worst_luma, 0, CODE);
        CHECK_NEAR(errors.worst_chroma, 0, CODE);
    }
    struct signal signal = {.standard = "secam", .scene = grey, .rows = 1};
    CHECK_NEAR(errors_of(CVBS_COMB_3D, signal).worst_chroma, 0, CODE);
    signal = (struct signal){.standard = "secam", .scene = grey, .chroma_loss = 1, .noise = 0.003};
    CHECK_NEAR(errors_of(CVBS_COMB_2D, signal).worst_chroma, 0, CODE);
}

static void result_is_repeatable(enum cvbs_comb_kind kind, const char *standard)
{
    static struct picture wanted[2], got[2];
    struct signal signal = {
        .standard = standard, .scene = moving_tweed, .width = 280, .rows = 19, .noise = 0.01};
    separate(kind, signal, wanted);

    struct cvbs_error error;
    CHECK(setenv("CVBS_CPU", "c", 1) == 0);
    struct cvbs_comb *comb = cvbs_comb_open(kind, &error);
    CHECK(comb && unsetenv("CVBS_CPU") == 0);
    separate_with(comb, true, (struct signal){.standard = "pal-m", .scene = magenta, .width = 288, .rows = 5},
                  got);
    separate_with(comb, true, signal, got);
    CHECK(memcmp((void *)wanted, (void *)got, sizeof got) == 0);
    cvbs_comb_close(comb);

    signal.luma_only = true;
    separate(kind, signal, got);
    CHECK(memcmp((void *)wanted[1].planes[0], (void *)got[1].planes[0], sizeof got[1].planes[0]) == 0);
}

int main(void)
{
    flat_colour_is_exact();
    pal_cancels_phase_errors();
    secam_gives_the_colour_of_its_frequencies();
    result_is_repeatable(CVBS_COMB_2D, "secam");
    for (size_t n = 0; n < CVBS_COUNT(families); n++) {
        combs_keep_what_the_notch_loses(families[n]);
        level_edges_leave_no_hanging_dots(families[n]);
        time_helps_and_never_harms(families[n]);
        noise_is_lessened(families[n]);
        for (size_t kind = 0; kind < CVBS_COUNT(kinds); kind++)
            result_is_repeatable(kinds[kind], families[n]);
    }
    return 0;
}
