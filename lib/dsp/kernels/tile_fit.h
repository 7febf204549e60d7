/* The part of tile_split.simd.c that finds what holds for a whole tile, before its bins are split. */
#ifndef CVBS_DSP_KERNELS_TILE_FIT_H
#define CVBS_DSP_KERNELS_TILE_FIT_H

#include "dsp/kernels/lanes.h"

#include "dsp/kernels/tile_split.h"

enum { ROWS = CVBS_TILE_ROWS };

/* One bin's power is a poor measure of its variance, so the fit weighs it with this much of its slice's. */
#define SLICE_WEIGHT 0.5F
/* Draws the slope towards 0 in a tile whose guide is weaker than the chroma band. */
#define SLOPE_RESTRAINT 0.25F
/* Draws PAL's phase error towards 0 in a tile that has more detail than mean colour. */
#define PHASE_RESTRAINT 1.0F
/* The first slice's least power over the second's mean, at which a level edge halves luma's odds. */
#define LEVEL_CONTRAST 0.6F

/* The slices of a group of tiles, as one vector of lanes sees them. */
struct view {
    const struct cvbs_tile_prior *prior;
    int lane;
    bool along_time;
    float noise;
};

struct pair {
    struct vcomplex u, w;
};

SIMD_INLINE struct pair load_chroma(struct view view, const struct cvbs_tile_slice *slice, int m)
{
    return (struct pair){vload_bin(&slice->planes[CVBS_TILE_U][m], view.lane),
                         vload_bin(&slice->planes[CVBS_TILE_W][m], view.lane)};
}

SIMD_INLINE vfloat band_power(struct view view, const struct cvbs_tile_slice *slice, int m)
{
    struct pair z = load_chroma(view, slice, m);
    return vpower(z.u) + vpower(z.w);
}

SIMD_INLINE struct pair load_guides(struct view view, const struct cvbs_tile_slice *slice, int m, bool pal)
{
    const struct cvbs_tile_bin *w =
        view.along_time ? &slice->planes[CVBS_TILE_W_GUIDE][m] : &slice->planes[CVBS_TILE_GUIDE][m ^ pal];
    return (struct pair){vload_bin(&slice->planes[CVBS_TILE_GUIDE][m], view.lane), vload_bin(w, view.lane)};
}

SIMD_INLINE void store_pair(struct view view, struct cvbs_tile_slice *slice, int first, int m, struct pair z)
{
    vstore_bin(&slice->planes[first][m], view.lane, z.u);
    vstore_bin(&slice->planes[first + 1][m], view.lane, z.w);
}

SIMD_INLINE struct pair onto_axis(struct pair z, struct vcomplex axis)
{
    return (struct pair){vadd(vscale(z.u, axis.re), vscale(z.w, axis.im)),
                         vsubtract(vscale(z.w, axis.re), vscale(z.u, axis.im))};
}

SIMD_INLINE struct pair off_axis(struct pair z, struct vcomplex axis)
{
    return (struct pair){vsubtract(vscale(z.u, axis.re), vscale(z.w, axis.im)),
                         vadd(vscale(z.w, axis.re), vscale(z.u, axis.im))};
}

/* The upper sideband times the conjugate of the lower: it points at twice the angle of the chroma's axis. */
SIMD_INLINE struct vcomplex double_angle(struct pair z)
{
    return (struct vcomplex){vpower(z.u) - vpower(z.w), 2 * vdot(z.u, z.w)};
}

SIMD_INLINE struct vcomplex half_angle(struct vcomplex z)
{
    const float tiny = 1e-12F; /* keeps 0, and a half turn, from giving 0 / 0 */
    z.im = vselect(z.im * z.im < tiny * tiny, vsplat(tiny), z.im);
    z.re += vroot(vpower(z));
    return vscale(z, 1 / vroot(vpower(z)));
}

/* From the tile's mean colour, and held to 0 as far as
 * there is other power that may have leaked into that. */
SIMD_INLINE struct vcomplex phase_error(struct view view, const struct cvbs_tile_slice *slices, int fields,
                                        vfloat power)
{
    static const int means[4] = {0, ROWS - 1, 1, ROWS - 2}; /* of U, then of V */
    struct vcomplex sum = {0};
    vfloat mean_power = {0};
    for (int n = 0; n < 4 * fields; n++) {
        struct pair z = load_chroma(view, &slices[n / 4 * view.prior->bins], means[n % 4]);
        sum = n % 4 < 2 ? vadd(sum, double_angle(z)) : vsubtract(sum, double_angle(z));
        mean_power += vpower(z.u) + vpower(z.w);
    }
    sum.re += PHASE_RESTRAINT * (power - 0.99F * mean_power) + view.noise;
    return half_angle(sum);
}

/*
 * Gives luma's odds in the first slice. A level edge of colour fills all of that slice and none of the next,
 * where luma's edges would fill both and its stripes only a few bins.
 */
SIMD_INLINE vfloat allow_for_level_edge(struct view view, const struct cvbs_tile_slice *slices)
{
    vfloat least = vsplat(INFINITY), beside = {0};
    for (int m = 0; m < ROWS / 2; m++) {
        least = vmin(least, band_power(view, slices, m) + band_power(view, slices, ROWS - 1 - m));
        beside += band_power(view, slices + 1, m) + band_power(view, slices + 1, ROWS - 1 - m);
    }
    vfloat contrast = least / ((beside * (2.0F / ROWS) + view.noise) * LEVEL_CONTRAST);
    return 1 / (1 + contrast * contrast);
}

struct fit {
    struct vcomplex axis, slope;
    vfloat first_luma;
};

/* Least squares, with each bin weighted by the inverse of its power so that luma's peaks count for little. */
SIMD_INLINE struct fit fit_tiles(struct view view, const struct cvbs_tile_slice *slices, int fields, bool pal)
{
    struct vcomplex product = {0}, guide_power = {0}, angle = {0};
    vfloat tile_power = {0};
    for (const struct cvbs_tile_slice *slice = slices; slice < slices + fields * view.prior->bins; slice++) {
        vfloat powers[ROWS], slice_power = {0};
        for (int m = 0; m < ROWS; m++) {
            powers[m] = band_power(view, slice, m);
            slice_power += powers[m];
        }
        tile_power += slice_power;
        vfloat least = slice_power * (SLICE_WEIGHT / ROWS) + view.noise;
        for (int m = 0; m < ROWS; m++) {
            struct pair z = load_chroma(view, slice, m), guide = load_guides(view, slice, m, pal);
            vfloat weight = 1 / (powers[m] + least);
            product =
                vadd(product, vscale((struct vcomplex){vdot(z.u, guide.u), vdot(z.w, guide.w)}, weight));
            guide_power.re += vpower(guide.u) * weight;
            if (pal)
                guide_power.im += vpower(guide.w) * weight;
            else
                angle = vadd(angle, vscale(double_angle(z), weight));
        }
    }
    struct vcomplex slope = {product.re / (guide_power.re + SLOPE_RESTRAINT),
                             product.im / ((pal ? guide_power.im : guide_power.re) + SLOPE_RESTRAINT)};
    if (pal)
        return (struct fit){.axis = phase_error(view, slices, fields, tile_power), .slope = slope};
    struct vcomplex axis = half_angle(angle);
    return (struct fit){.axis = axis, .slope = {vdot(slope, axis), vcross(slope, axis)}};
}

#endif
