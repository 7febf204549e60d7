#include "dsp/kernels/lanes.h"

#include "dsp/kernels/secam.h"

enum { MARGIN = CVBS_SECAM_MARGIN, REACH = CVBS_SECAM_REACH, SMOOTHING_REACH = 3 };

static void gather_columns(const float *const *rows, int first, int end, vfloat *columns)
{
    for (int x = first; x < end; x += LANES) {
        vfloat square[LANES];
        UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
            square[lane] = vload(rows[lane] + x);
        vtranspose(square);
        UNROLLED_FOR (int n = 0; n < LANES; n++)
            columns[x + n] = square[n];
    }
}

static void scatter_columns(const vfloat *columns, int width, float *const *rows)
{
    for (int x = 0; x < width; x += LANES) {
        vfloat square[LANES];
        UNROLLED_FOR (int n = 0; n < LANES; n++)
            square[n] = columns[x + n];
        vtranspose(square);
        UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
            vstore(rows[lane] + x, square[lane]);
    }
}

/* The subcarrier as a turning phasor. Its real part is what luma has to lose. */
SIMD_INLINE struct vcomplex band_pass(const struct cvbs_secam_filters *filters, const vfloat *at)
{
    const float floor = 1e-9F; /* keeps the filters' tails from fading into slow subnormal numbers */
    struct vcomplex sum = {at[0] * filters->even[0], vsplat(floor)};
    UNROLLED_FOR (int n = 1; n <= REACH; n++) {
        sum.re += (at[-n] + at[n]) * filters->even[n];
        sum.im += (at[-n] - at[n]) * filters->odd[n];
    }
    return sum;
}

/* A one-pole low-pass by the trapezoidal rule, mixed with its input. */
SIMD_INLINE vfloat shelve(struct cvbs_secam_shelf shelf, vfloat in, vfloat *memory)
{
    vfloat step = (in - *memory) * shelf.pace, low = *memory + step;
    *memory = low + step;
    return low + (in - low) * shelf.direct;
}

/* The bell's memory after a long time at rest, as in the lead-in before the picture. */
SIMD_INLINE struct vcomplex settled_bell(struct cvbs_secam_shelf bell, struct vcomplex carrier, vfloat rest)
{
    vfloat detuning = rest * ((1 - bell.pace) / (2 * bell.pace));
    struct vcomplex response = {vsplat(1), detuning};
    return vscale((struct vcomplex){vdot(carrier, response), vcross(carrier, response)},
                  1 / vpower(response));
}

/* Gives the luma, and the de-emphasised deviation half a pixel before each column. */
static void discriminate(const struct cvbs_secam_filters *filters, const vfloat *composite, int width,
                         vfloat rest, vfloat *luma, vfloat *deviation)
{
    const int first = REACH - MARGIN;
    struct vcomplex bell = settled_bell(filters->bell, band_pass(filters, composite + first), rest);
    struct vcomplex before = {0};
    vfloat emphasis = {0};
    for (int x = first; x < width + SMOOTHING_REACH; x++) {
        struct vcomplex carrier = band_pass(filters, composite + x);
        luma[x] = composite[x] - carrier.re;
        carrier = (struct vcomplex){shelve(filters->bell, carrier.re, &bell.re),
                                    shelve(filters->bell, carrier.im, &bell.im)};
        bell = vtimes(bell, filters->centre[0], filters->centre[1]);
        struct vcomplex turn = {vdot(carrier, before), vcross(carrier, before)};
        before = vtimes(carrier, filters->centre[0], filters->centre[1]);
        vfloat size = vroot(vpower(turn) + 1e-20F), sine = turn.im / size;
        vfloat angle = sine + sine * sine * sine * (1.0F / 6);
        angle = vmin(vmax(angle, vsplat(filters->lowest)), vsplat(filters->highest));
        vfloat presence = vmin(size * (1 / filters->faint_power), vsplat(1));
        deviation[x] = shelve(filters->emphasis, (angle - rest) * presence, &emphasis);
    }
}

static void demodulate(const struct cvbs_secam_filters *filters, const struct cvbs_secam_rows *rows,
                       int width, float *scratch)
{
    const int length = width + 2 * MARGIN;
    vfloat *columns = (vfloat *)scratch + MARGIN, *luma = columns + length, *deviation = luma + length;
    for (int lane = 0; lane < CVBS_SECAM_ROWS; lane += LANES) {
        gather_columns(rows->composite + lane, -MARGIN, width + MARGIN, columns);
        discriminate(filters, columns, width, vload(rows->rest + lane), luma, deviation);
        scatter_columns(luma, width, rows->luma + lane);
        /* A binomial low-pass of even length, which also makes up the half pixel. */
        vfloat scale = vload(rows->scale + lane) * (1.0F / 32);
        for (int x = 0; x < width; x++) {
            const vfloat *at = deviation + x;
            columns[x] = ((at[0] + at[1]) * 10 + (at[-1] + at[2]) * 5 + (at[-2] + at[3])) * scale;
        }
        scatter_columns(columns, width, rows->colour + lane);
    }
}

static void mean(const float *a, const float *b, int width, float *out)
{
    for (int x = 0; x < width; x += LANES)
        vstore(out + x, (vload(a + x) + vload(b + x)) * 0.5F);
}

CVBS_SIMD_TABLE(cvbs_secam_kernels) = {.demodulate = demodulate, .mean = mean};
