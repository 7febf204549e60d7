#include "decode/comb_prior.h"

#include <complex.h>

#include "dsp/fft.h"
#include "dsp/maths.h"

/* Round values near the flat optimum for photographs, graphics and text. */
struct expectation {
    double chroma;      /* its odds against luma next to the subcarrier */
    double width_bins;  /* they fall to a quarter this far to the side, */
    double height;      /* and where the squared sine of half the vertical frequency reaches this */
    double second_axis; /* the odds of W over those of U */
    double off_axis;    /* as in the prior */
    double luma_fall;   /* how much likelier luma is to repeat from row to row than to alternate, less 1 */
};

static const struct expectation pal = {
    .chroma = 1.0, .width_bins = 4.0, .height = 0.4, .second_axis = 1, .off_axis = 0.002, .luma_fall = 1.0};
static const struct expectation ntsc = {
    .chroma = 1.0, .width_bins = 5.0, .height = 0.3, .second_axis = 0.2, .off_axis = 0.2, .luma_fall = 1.5};

/* A tile's mean colour is far larger than its detail, and must leave no dots. */
#define MEAN_COLOUR_ODDS 200.0
/* Pictures are full of upright edges and stripes, which put this much more in the bins that hold them. */
#define UPRIGHT_CHROMA 1.0
#define UPRIGHT_LUMA 4.0
/* Luma weakens with frequency: by this much a bin. */
#define LUMA_SLOPE 0.3
/* What PAL's phase and gain errors leak from one component into the other, in power. */
#define CROSSTALK 0.02
/* No signal is taken to be cleaner than 8 bits' rounding. */
#define LEAST_NOISE 0.001

static double sine_squared(double cycles)
{
    return 0.5 - 0.5 * cos(CVBS_TAU * cycles);
}

/* 1 for a vertical frequency in the main lobe of 0, and soon 0 outside it. */
static double uprightness(double cycles)
{
    double bins = cvbs_wrap_cycles(cycles) * CVBS_TILE_ROWS;
    return 1 / (1 + bins * bins * bins * bins);
}

/*
 * Each sideband's luma goes half to U and half to W, which is a quarter of its power. `vacant` is 0 where
 * upright chroma lies too, as on a whole number of cycles a line; that has the better claim.
 */
static double luma_odds(const struct expectation *expected, double cycles, double vacant)
{
    return 0.25 * (1 + UPRIGHT_LUMA * uprightness(cycles) * vacant) /
           (1 + expected->luma_fall * sine_squared(cycles));
}

/* In cycles, from each row to the next, on the whole. */
static double phase_step(const struct cvbs_raster *raster)
{
    double complex sum = 0;
    for (int row = 1; row < raster->rows; row += CVBS_TILE_ROWS)
        sum += cvbs_turn(raster->carrier[row].phase - raster->carrier[row - 1].phase);
    return carg(sum) / CVBS_TAU;
}

static bool is_mean(int bin, int place)
{
    return bin == 0 && (place == 0 || place == CVBS_TILE_ROWS - 1);
}

static double chroma_odds(const struct expectation *expected, int bin, int place)
{
    double down = cvbs_tile_vertical_frequency(place), across = (bin + 0.5) / expected->width_bins;
    double distance = 1 + across * across + sine_squared(down) / expected->height;
    return expected->chroma *
           (is_mean(bin, place) ? MEAN_COLOUR_ODDS : 1 + UPRIGHT_CHROMA * uprightness(down)) /
           (distance * distance);
}

void cvbs_comb_prior(const struct cvbs_raster *raster, int bins, bool luma_only,
                     struct cvbs_tile_prior *prior)
{
    bool alternating = raster->standard->colour == CVBS_PAL;
    const struct expectation expected = alternating ? pal : ntsc;
    double noise = fmax(raster->noise, LEAST_NOISE), step = phase_step(raster);
    prior->bins = bins;
    prior->alternating = alternating;
    prior->luma_only = luma_only;
    /* Demodulation doubles the power, and each window sums half of its points' worth. */
    prior->noise = (float)(noise * noise * CVBS_TILE_HOP * CVBS_TILE_ROWS);
    prior->off_axis = (float)expected.off_axis;
    for (int m = 0; m < CVBS_TILE_ROWS; m++) {
        double frequency = cvbs_tile_vertical_frequency(m);
        double vacant = 1 - fmax(uprightness(frequency), uprightness(frequency + 0.5 * alternating));
        double upper = luma_odds(&expected, frequency + step, vacant);
        double lower = luma_odds(&expected, frequency - step, vacant);
        for (int k = 0; k < bins; k++) {
            double u = chroma_odds(&expected, k, m), slope = 1 + LUMA_SLOPE * (k + 0.5);
            double w = chroma_odds(&expected, k, m ^ alternating) * expected.second_axis;
            prior->odds[k][m] =
                (struct cvbs_tile_odds){.u = (float)u,
                                        .w = (float)w,
                                        .upper = (float)(upper / slope),
                                        .lower = (float)(lower * slope),
                                        .keep_u = (float)(u / (u + CROSSTALK * w)),
                                        .keep_w = (float)(w / (w + CROSSTALK * u)),
                                        .detail = !is_mean(k, m) && !is_mean(k, m ^ alternating)};
        }
    }
}

/* Demodulation turns luma by the subcarrier's phase. Only fields of one parity show the same rows. */
void cvbs_comb_still_luma(const struct cvbs_raster *const *fields, int count, int row,
                          struct cvbs_tile_still_luma *still)
{
    double complex turns[CVBS_TILE_FIELDS_LIMIT];
    int alike = 0;
    for (int n = 0; n < count; n++) {
        const struct cvbs_row_carrier *carrier = &fields[n]->carrier[CVBS_MIN(row, fields[n]->rows - 1)];
        bool same_rows = fields[n]->parity == fields[0]->parity;
        turns[n] = same_rows ? cvbs_turn(carrier->phase) : 0;
        alike += same_rows;
    }
    for (int place = 0; place < count; place++) {
        double complex step = cvbs_turn(-cvbs_tile_frequency(place, count)), upper = 0, lower = 0;
        for (int n = count - 1; n >= 0; n--) {
            upper = upper * step + conj(turns[n]);
            lower = lower * step + turns[n];
        }
        still->upper[place] = (float)(cvbs_power(upper) / alike);
        still->lower[place] = (float)(cvbs_power(lower) / alike);
    }
}
