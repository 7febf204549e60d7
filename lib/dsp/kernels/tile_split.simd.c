#include "dsp/kernels/tile_fit.h"

enum { FIELDS = CVBS_TILE_FIELDS_LIMIT };

/* The constants are round values near the flat optimum for photographs,
 * graphics and text, clean and noisy. */

/* Luma's power over the sidebands' difference in power, and over the power that they share. */
#define EXCESS_LUMA 0.5F
#define HIDDEN_LUMA 0.05F
/* In units of the noise: what evidence of chroma and of luma must exceed, and the noise's own weight. */
#define CHROMA_THRESHOLD 2.0F
#define LUMA_THRESHOLD 4.0F
#define NOISE_WEIGHT 0.8F
/* Along time, a bin of the guide is read with this much of the mean of its frequency in time. */
#define TILE_LEAN 0.2F
/* The least motion that a tile is credited with, as a share of its power. */
#define LEAST_MOTION 0.005F
/* And this share of the noise, so that a tile without detail does not count as still. */
#define NOISE_AS_MOTION 0.1F
/* How much chroma may move in ways that the guide does not, for each share of motion. */
#define STRAY_MOTION 0.1F

/* Of chroma on and off the axis, and of what each sideband's luma adds to both. */
struct powers {
    vfloat u, w, upper, lower;
};

SIMD_INLINE struct powers find_powers(struct view view, struct pair z, struct powers odds)
{
    const vfloat zero = {0};
    vfloat u = vpower(z.u), w = vpower(z.w), skew = 2 * vcross(z.u, z.w);
    vfloat upper_skew = vmax(skew, zero), lower_skew = upper_skew - skew;
    vfloat weaker =
        u + w - (upper_skew + lower_skew); /* the sidebands' powers are u + w plus and minus skew */
    vfloat chroma_u = odds.u * vmax(vmin(weaker, u) - CHROMA_THRESHOLD * view.noise, zero);
    vfloat chroma_w = odds.w * vmax(vmin(weaker, w) - CHROMA_THRESHOLD * view.noise, zero);
    vfloat stray = (chroma_u - chroma_w) * view.prior->off_axis;
    vfloat luma = vmin(u, w) + HIDDEN_LUMA * weaker - LUMA_THRESHOLD * view.noise;
    float noise = NOISE_WEIGHT * view.noise / 2;
    return (struct powers){chroma_u - stray, chroma_w + stray,
                           odds.upper * vmax(luma + 2 * EXCESS_LUMA * upper_skew, zero) + noise,
                           odds.lower * vmax(luma + 2 * EXCESS_LUMA * lower_skew, zero) + noise};
}

/* Divides z by its covariance matrix, and gives the power of the Wiener estimate's error. */
SIMD_INLINE struct pair whiten(struct pair z, struct powers power, vfloat *doubt)
{
    vfloat luma = power.upper + power.lower, chroma = power.u + power.w;
    vfloat both_chromas = power.u * power.w, both_lumas = 4 * power.upper * power.lower;
    vfloat scale = 1 / (both_chromas + both_lumas + luma * chroma);
    vfloat of_u = (power.w + luma) * scale, of_w = (power.u + luma) * scale;
    vfloat skew = (power.upper - power.lower) * scale;
    *doubt = 2 * luma * (both_chromas * scale) + chroma * (both_lumas * scale);
    return (struct pair){{of_u * z.u.re + skew * z.w.im, of_u * z.u.im - skew * z.w.re},
                         {of_w * z.w.re - skew * z.u.im, of_w * z.w.im + skew * z.u.re}};
}

/* A bin on its way through split_slice. */
struct estimate {
    struct pair known, rest; /* along the axis: what the guides predict, and what is left to tell apart */
    struct powers power;
};

SIMD_INLINE void predict(struct view view, struct fit fit, const struct cvbs_tile_slice *slice, int m,
                         bool pal, struct estimate *bin)
{
    struct pair z = onto_axis(load_chroma(view, slice, m), fit.axis),
                guide = load_guides(view, slice, m, pal);
    bin->known = (struct pair){vscale(guide.u, fit.slope.re), vscale(guide.w, fit.slope.im)};
    bin->rest = (struct pair){vsubtract(z.u, bin->known.u), vsubtract(z.w, bin->known.w)};
}

/* `luma_lean` is for the upper (re) and lower (im) sideband. */
SIMD_INLINE struct powers lean_odds(struct view view, const struct cvbs_tile_odds *odds,
                                    const struct cvbs_tile_bin *chroma_lean, struct vcomplex luma_lean)
{
    struct vcomplex lean =
        view.along_time ? vload_bin(chroma_lean, view.lane) : (struct vcomplex){vsplat(1), vsplat(1)};
    return (struct powers){odds->u * lean.re, odds->w * lean.im, odds->upper * luma_lean.re,
                           odds->lower * luma_lean.im};
}

SIMD_INLINE struct pair with_power(const struct estimate *bin, vfloat u, vfloat w)
{
    return (struct pair){vadd(bin->known.u, vscale(bin->rest.u, u)),
                         vadd(bin->known.w, vscale(bin->rest.w, w))};
}

/* Returns the doubt. Step by step over all bins: taken bin by bin, each result would wait for the last. */
SIMD_INLINE vfloat split_slice(struct view view, struct fit fit, const struct cvbs_tile_slice *slice, int k,
                               struct vcomplex luma_lean, bool pal, struct cvbs_tile_slice *out)
{
    const struct cvbs_tile_odds *odds = view.prior->odds[k];
    const float noise = NOISE_WEIGHT * view.noise;
    struct estimate bins[ROWS];
    vfloat doubt = {0}, error;
    if (k == 0)
        luma_lean = vscale(luma_lean, fit.first_luma);
    for (int m = 0; m < ROWS; m++)
        predict(view, fit, slice, m, pal, &bins[m]);
    for (int m = 0; m < ROWS; m++)
        bins[m].power =
            find_powers(view, bins[m].rest, lean_odds(view, &odds[m], &slice->lean[m], luma_lean));
    for (int m = 0; m < ROWS; m++) {
        bins[m].rest = whiten(bins[m].rest, bins[m].power, &error);
        doubt += error * odds[m].detail;
    }
    for (int m = 0; m < ROWS; m++) {
        struct powers power = bins[m].power;
        store_pair(view, out, CVBS_TILE_TAKEN_U, m,
                   off_axis(with_power(&bins[m], power.u + noise, power.w + noise), fit.axis));
        if (!view.prior->luma_only)
            store_pair(view, out, CVBS_TILE_U, m,
                       pal ? with_power(&bins[m], power.u * odds[m].keep_u, power.w * odds[m].keep_w)
                           : off_axis(with_power(&bins[m], power.u, power.w), fit.axis));
    }
    return doubt;
}

static void fit(const struct cvbs_tile_prior *prior, const struct cvbs_tile_slice *slices, int tiles,
                struct cvbs_tile_fit *fit)
{
    for (struct view view = {prior, 0, false, prior->noise}; view.lane < tiles; view.lane += LANES) {
        struct fit found =
            prior->alternating ? fit_tiles(view, slices, 1, true) : fit_tiles(view, slices, 1, false);
        vstore(fit->first_luma + view.lane, allow_for_level_edge(view, slices));
        vstore_bin(&fit->axis, view.lane, found.axis);
        vstore_bin(&fit->slope, view.lane, found.slope);
    }
}

static void split(const struct cvbs_tile_prior *prior, const struct cvbs_tile_fit *fit,
                  const struct cvbs_tile_slice *slices, int bin, int tiles, struct cvbs_tile_slice *out)
{
    const struct vcomplex even = {vsplat(1), vsplat(1)};
    for (struct view view = {prior, 0, false, prior->noise}; view.lane < tiles; view.lane += LANES) {
        struct fit found = {vload_bin(&fit->axis, view.lane), vload_bin(&fit->slope, view.lane),
                            vload(fit->first_luma + view.lane)};
        if (prior->alternating)
            split_slice(view, found, &slices[bin], bin, even, true, out);
        else
            split_slice(view, found, &slices[bin], bin, even, false, out);
    }
}

/* Puts the guides' powers in `lean`, and their means by frequency in time in `means`. */
SIMD_INLINE void measure_guides(struct view view, struct cvbs_tile_slice *slices, int fields,
                                struct vcomplex means[FIELDS])
{
    int bins = view.prior->bins;
    for (int n = 0; n < fields; n++) {
        struct vcomplex sum = {0};
        for (struct cvbs_tile_slice *slice = slices + n * bins; slice < slices + (n + 1) * bins; slice++)
            for (int m = 0; m < ROWS; m++) {
                struct pair guide = load_guides(view, slice, m, false);
                struct vcomplex power = {vpower(guide.u), vpower(guide.w)};
                vstore_bin(&slice->lean[m], view.lane, power);
                sum = vadd(sum, power);
            }
        means[n] = vscale(sum, vsplat(1.0F / (float)(bins * ROWS)));
    }
}

/* From 0 to 1. A still picture is all in the first frequency and, through interlace, the second. */
SIMD_INLINE vfloat find_motion(struct view view, const struct vcomplex means[FIELDS], int fields)
{
    if (fields <= 2)
        return vsplat(1);
    vfloat moving = {0};
    for (int n = 2; n < fields; n++)
        moving += means[n].re;
    vfloat mean = (moving + means[0].re + means[1].re) / (float)fields;
    float noise = view.noise / 2; /* the guide is not doubled as U and W are, nor halved by a carrier */
    moving = vmax(moving / (float)(fields - 2) - noise, vsplat(NOISE_AS_MOTION * noise));
    return vmin(moving / (mean + NOISE_AS_MOTION * noise) + LEAST_MOTION, vsplat(1));
}

/* Chroma moves as the guide does, so it is expected at the frequencies in time where that has its power. */
SIMD_INLINE void lean_on_guides(struct view view, struct cvbs_tile_slice *slices, int fields,
                                const struct vcomplex means[FIELDS], vfloat motion)
{
    struct vcomplex least[FIELDS], all_least = {0};
    for (int n = 0; n < fields; n++) {
        float noise = view.noise / 2;
        least[n] = (struct vcomplex){means[n].re * TILE_LEAN + noise, means[n].im * TILE_LEAN + noise};
        all_least = vadd(all_least, least[n]);
    }
    int bins = view.prior->bins;
    vfloat stray = STRAY_MOTION * motion;
    for (int k = 0; k < bins; k++)
        for (int m = 0; m < ROWS; m++) {
            struct vcomplex sum = all_least;
            for (int n = 0; n < fields; n++)
                sum = vadd(sum, vload_bin(&slices[n * bins + k].lean[m], view.lane));
            struct vcomplex scale = {(float)fields / sum.re, (float)fields / sum.im};
            for (int n = 0; n < fields; n++) {
                struct cvbs_tile_bin *lean = &slices[n * bins + k].lean[m];
                struct vcomplex power = vadd(vload_bin(lean, view.lane), least[n]);
                vstore_bin(lean, view.lane,
                           (struct vcomplex){power.re * scale.re + stray, power.im * scale.im + stray});
            }
        }
}

SIMD_INLINE vfloat split_along_time(struct view view, const struct cvbs_tile_still_luma *still, int fields,
                                    struct cvbs_tile_slice *slices, bool pal)
{
    struct vcomplex means[FIELDS];
    measure_guides(view, slices, fields, means);
    vfloat motion = find_motion(view, means, fields), doubt = {0};
    lean_on_guides(view, slices, fields, means, motion);
    struct fit found = fit_tiles(view, slices, fields, pal);
    int bins = view.prior->bins;
    for (int n = 0; n < fields; n++) {
        struct vcomplex lean = {motion + (1 - motion) * still->upper[n],
                                motion + (1 - motion) * still->lower[n]};
        found.first_luma = allow_for_level_edge(view, &slices[n * bins]);
        for (int k = 0; k < bins; k++)
            doubt += split_slice(view, found, &slices[n * bins + k], k, lean, pal, &slices[n * bins + k]);
    }
    return doubt / (float)(fields * fields * bins * ROWS);
}

static void split_fields(const struct cvbs_tile_prior *prior, const struct cvbs_tile_still_luma *still,
                         int fields, int tiles, struct cvbs_tile_slice *slices, float *doubt)
{
    for (struct view view = {prior, 0, true, prior->noise * (float)fields}; view.lane < tiles;
         view.lane += LANES)
        vstore(doubt + view.lane, prior->alternating ? split_along_time(view, still, fields, slices, true)
                                                     : split_along_time(view, still, fields, slices, false));
}

CVBS_SIMD_TABLE(cvbs_tile_split_kernels) = {.fit = fit, .split = split, .split_fields = split_fields};
