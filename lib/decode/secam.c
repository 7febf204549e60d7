#include "decode/secam.h"

#include <stdlib.h>

#include "dsp/kernels/secam.h"
#include "dsp/maths.h"
#include "dsp/memory.h"
#include "video/secam.h"

_Static_assert((int)CVBS_SECAM_MARGIN <= (int)CVBS_RASTER_MARGIN,
               "the kernel reads only the raster's own margin");

/* Half way down this far from the middle of the carrier's range, and flat to 1% within that range. */
#define BAND_HZ 0.92e6
#define BAND_KAISER_BETA 3.8
/* Band-limiting overshoots the encoder's limits by about this much; anything further is noise. */
#define OVERSHOOT_HZ 0.3e6
/* Below this share of its standard size the carrier is taken to be fading or absent, as in blanking. */
#define FAINT_CARRIER 0.3

enum { KEPT_ROWS = 2 * CVBS_SECAM_ROWS };

/* The rows of the last two batches. */
struct store {
    int width;
    float *luma, *colour, *between, *grey, *scratch;
};

static double radians_from_centre(const struct cvbs_raster *raster, double hz)
{
    return CVBS_TAU * (hz - cvbs_ratio_value(raster->standard->subcarrier_hz)) / raster->pixel_hz;
}

static struct cvbs_secam_shelf shelf(double pole_cycles, double direct)
{
    double tangent = tan(CVBS_TAU / 2 * pole_cycles);
    return (struct cvbs_secam_shelf){.direct = (float)direct, .pace = (float)(tangent / (1 + tangent))};
}

static struct cvbs_secam_filters design_filters(const struct cvbs_raster *raster)
{
    const struct cvbs_standard *standard = raster->standard;
    double centre = cvbs_ratio_value(standard->subcarrier_hz) / raster->pixel_hz;
    double middle = (CVBS_SECAM_LOWEST_HZ + CVBS_SECAM_HIGHEST_HZ) / 2 / raster->pixel_hz;
    double faint =
        FAINT_CARRIER * standard->burst_v / (standard->white_v - standard->black_v) / raster->chroma_gain;
    struct cvbs_secam_filters filters = {
        .centre = {(float)cos(CVBS_TAU * centre), (float)sin(CVBS_TAU * centre)},
        /* Near the centre the bell's F is twice the offset over the centre frequency. */
        .bell = shelf(centre / (2 * CVBS_SECAM_BELL_ZERO), CVBS_SECAM_BELL_POLE / CVBS_SECAM_BELL_ZERO),
        .emphasis = shelf(CVBS_SECAM_EMPHASIS_HZ / raster->pixel_hz, 1 / CVBS_SECAM_EMPHASIS_RATIO),
        .faint_power = (float)(faint * faint),
        .lowest = (float)radians_from_centre(raster, CVBS_SECAM_LOWEST_HZ - OVERSHOOT_HZ),
        .highest = (float)radians_from_centre(raster, CVBS_SECAM_HIGHEST_HZ + OVERSHOOT_HZ),
    };
    double level = 0;
    for (int n = 0; n <= CVBS_SECAM_REACH; n++) {
        double tap =
            2 * cvbs_lowpass_tap(n, BAND_HZ / raster->pixel_hz, CVBS_SECAM_REACH + 1, BAND_KAISER_BETA);
        filters.even[n] = (float)(tap * cos(CVBS_TAU * middle * n));
        filters.odd[n] = (float)(tap * sin(CVBS_TAU * middle * n));
        level += (n ? 2 : 1) * filters.even[n];
    }
    for (int n = 0; n <= CVBS_SECAM_REACH; n++) /* so that flat luma keeps its level exactly */
        filters.even[n] -= (float)(level / (2 * CVBS_SECAM_REACH + 1));
    return filters;
}

static bool is_red(const struct cvbs_raster *raster, int row)
{
    return raster->carrier[row].v_sign > 0;
}

static float *kept_row(const struct store *store, float *rows, int row)
{
    return rows + (ptrdiff_t)(row % KEPT_ROWS) * store->width;
}

/* Past the raster's last row the batch repeats it. */
static struct cvbs_secam_rows batch_from(const struct cvbs_raster *raster, int first,
                                         const struct store *store)
{
    struct cvbs_secam_rows rows;
    for (int n = 0; n < CVBS_SECAM_ROWS; n++) {
        int row = CVBS_MIN(first + n, raster->rows - 1);
        bool red = is_red(raster, row);
        double swing_hz = cvbs_secam_swing_hz(red);
        rows.composite[n] = raster->composite + (ptrdiff_t)row * raster->stride;
        rows.luma[n] = kept_row(store, store->luma, first + n);
        rows.colour[n] = kept_row(store, store->colour, first + n);
        rows.rest[n] = (float)radians_from_centre(raster, cvbs_secam_rest_hz(red));
        rows.scale[n] = (float)(raster->pixel_hz / CVBS_TAU / swing_hz);
    }
    return rows;
}

/* The component that a row lacks, from those of its neighbours that have it. */
static const float *missing_colour(const struct cvbs_raster *raster, int row, const struct store *store,
                                   const struct cvbs_secam_kernels *kernels)
{
    bool above = row > 0 && is_red(raster, row - 1) != is_red(raster, row);
    bool below = row + 1 < raster->rows && is_red(raster, row + 1) != is_red(raster, row);
    if (!above && !below)
        return store->grey;
    kernels->mean(kept_row(store, store->colour, above ? row - 1 : row + 1),
                  kept_row(store, store->colour, below ? row + 1 : row - 1), store->width, store->between);
    return store->between;
}

static void write_row(const struct cvbs_raster *raster, int row, const struct store *store,
                      const struct cvbs_secam_kernels *kernels, const struct cvbs_row_sink *sink)
{
    const float *own = sink->luma_only ? NULL : kept_row(store, store->colour, row);
    const float *other = sink->luma_only ? NULL : missing_colour(raster, row, store, kernels);
    bool red = is_red(raster, row);
    sink->write(sink->state, row, kept_row(store, store->luma, row), red ? other : own, red ? own : other);
}

bool cvbs_secam_separate(const struct cvbs_raster *raster, enum cvbs_cpu cpu,
                         const struct cvbs_row_sink *sink, struct cvbs_error *error)
{
    struct store store = {.width = raster->stride - 2 * CVBS_RASTER_MARGIN};
    size_t width = (size_t)store.width, scratch = 3 * (width + 2 * CVBS_SECAM_MARGIN) * CVBS_SECAM_ROWS;
    if (!(store.luma = cvbs_allocate((2 * KEPT_ROWS + 2) * width + scratch, sizeof(float), error)))
        return false;
    store.colour = store.luma + KEPT_ROWS * width;
    store.between = store.colour + KEPT_ROWS * width;
    store.grey = store.between + width;
    store.scratch = store.grey + width;

    const struct cvbs_secam_kernels *kernels = cvbs_secam_kernels(cpu);
    const struct cvbs_secam_filters filters = design_filters(raster);
    for (int row = 0, known = 0; row < raster->rows; row++) {
        if (known <= row + 1 && known < raster->rows) {
            struct cvbs_secam_rows rows = batch_from(raster, known, &store);
            kernels->demodulate(&filters, &rows, store.width, store.scratch);
            known += CVBS_SECAM_ROWS;
        }
        write_row(raster, row, &store, kernels, sink);
    }
    free(store.luma);
    return true;
}
