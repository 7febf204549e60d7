/*
 * Tells chroma from luma in the spectra of tiles.
 *
 * Chroma is modulated on both sides of the subcarrier and luma is not, so each bin has two looks at the same
 * chroma, each with luma of its own. Where the sidebands differ in size the excess is luma. And chroma lies
 * along one axis of the U, W plane (in PAL because the switch moves V to other bins, in NTSC because an edge
 * joins two colours), while luma lies along both. From these follow the powers of chroma and luma in the bin,
 * and from those the Wiener estimate. Before that, the part of chroma that repeats the tile's luma detail is
 * predicted from the guide, and only the rest needs telling apart.
 */
#ifndef CVBS_DSP_KERNELS_TILE_SPLIT_H
#define CVBS_DSP_KERNELS_TILE_SPLIT_H

#include <stdbool.h>

#include "dsp/cpu.h"
#include "dsp/kernels/tile.h"

/* What is expected of a bin before it is seen. */
struct cvbs_tile_odds {
    float u, w;           /* weights of the evidence for chroma */
    float upper, lower;   /* and for luma, in either sideband */
    float keep_u, keep_w; /* how much of the chroma found belongs to this component, and not to the other */
    float detail; /* 0 for the tile's mean colour, whose size says nothing of how well it is told apart; else
                     1 */
};

struct cvbs_tile_prior {
    int bins;         /* at least 2 */
    bool alternating; /* PAL */
    bool luma_only;   /* only the TAKEN planes are wanted */
    float noise;      /* its power in a bin of U or W, of one field; above 0 */
    float off_axis;   /* the share of chroma power that strays from its axis */
    struct cvbs_tile_odds odds[CVBS_TILE_BINS_LIMIT][CVBS_TILE_ROWS];
};

/* What holds for a whole tile. */
struct cvbs_tile_fit {
    struct cvbs_tile_bin axis;         /* NTSC: the direction in which colour changes; PAL: the phase error */
    struct cvbs_tile_bin slope;        /* of U (re) and of W (im) over their guides, along that axis */
    float first_luma[CVBS_TILE_GROUP]; /* scales luma's odds in the first slice */
};

/* By frequency in time: the power that still luma has there, with a mean of 1. */
struct cvbs_tile_still_luma {
    float upper[CVBS_TILE_FIELDS_LIMIT], lower[CVBS_TILE_FIELDS_LIMIT];
};

struct cvbs_tile_split_kernels {
    /* Of one field's slices, which have no guide for W. */
    void (*fit)(const struct cvbs_tile_prior *prior, const struct cvbs_tile_slice *slices, int tiles,
                struct cvbs_tile_fit *fit);
    void (*split)(const struct cvbs_tile_prior *prior, const struct cvbs_tile_fit *fit,
                  const struct cvbs_tile_slice *slices, int bin, int tiles, struct cvbs_tile_slice *out);
    /* Both at once and in place, after a transform across fields. `doubt` is the error's expected power. */
    void (*split_fields)(const struct cvbs_tile_prior *prior, const struct cvbs_tile_still_luma *still,
                         int fields, int tiles, struct cvbs_tile_slice *slices, float *doubt);
};

const struct cvbs_tile_split_kernels *cvbs_tile_split_kernels(enum cvbs_cpu cpu);

#endif
