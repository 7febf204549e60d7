/*
 * The data of the comb's kernels. A field is cut into tiles of 32 pixels by 16 rows that overlap by half each
 * way under sine windows. Their frequencies lie at odd multiples of half a bin, so a flat tile fills the
 * lowest bin and leaks into no other. Sixteen tiles side by side are a group, with one tile in each lane.
 */
#ifndef CVBS_DSP_KERNELS_TILE_H
#define CVBS_DSP_KERNELS_TILE_H

enum {
    CVBS_TILE_HOP = 16, /* pixels; tile t is centred on pixels 16 t to 16 t + 15 */
    CVBS_TILE_ROWS = 16,
    CVBS_TILE_GROUP = 16,
    CVBS_TILE_BINS_LIMIT = 6,   /* horizontal frequencies */
    CVBS_TILE_FIELDS_LIMIT = 8, /* in a transform along time */
};

/*
 * U and W are the composite demodulated with the subcarrier's sine and cosine; W is V before the PAL switch
 * is undone. The guide is the luma at the same low frequencies, and W's guide is that with the switch
 * applied. After separation U and W hold only chroma, and the guides make way for what luma is to lose.
 */
enum cvbs_tile_plane {
    CVBS_TILE_U,
    CVBS_TILE_W,
    CVBS_TILE_GUIDE,
    CVBS_TILE_W_GUIDE,
    CVBS_TILE_PLANES,
    CVBS_TILE_TAKEN_U = CVBS_TILE_GUIDE,
    CVBS_TILE_TAKEN_W = CVBS_TILE_W_GUIDE,
};

struct cvbs_tile_bin {
    float re[CVBS_TILE_GROUP], im[CVBS_TILE_GROUP];
};

/*
 * One horizontal frequency of one row. The cells of half a tile's rows follow each other; along the row they
 * go by group, then by frequency, at a stride that is odd so as to spread them over the cache's sets.
 */
enum { CVBS_TILE_STRIDE = CVBS_TILE_ROWS / 2 + 1 };
struct cvbs_tile_cell {
    struct cvbs_tile_bin planes[CVBS_TILE_PLANES];
};

/*
 * One horizontal frequency at every vertical one. Those are in bit-reversed order, so the first and last are
 * the tile's mean, and flipping the index's lowest bit moves by half a cycle a row, as the PAL switch does.
 */
struct cvbs_tile_slice {
    struct cvbs_tile_bin planes[CVBS_TILE_PLANES][CVBS_TILE_ROWS];
    struct cvbs_tile_bin lean[CVBS_TILE_ROWS]; /* along time: how far U (re) and W (im) favour this slice */
};

/* The cycles a step at `place` in the output of a transform of `size` points, from 0 to 1. */
static inline double cvbs_tile_frequency(int place, int size)
{
    double cycles = 0;
    for (int bit = 1; bit < size; bit *= 2)
        cycles += place & bit ? 0.5 / bit : 0;
    return cycles;
}

/* The same for the vertical frequencies, from -0.5 to 0.5 cycles a row. */
static inline double cvbs_tile_vertical_frequency(int place)
{
    return cvbs_tile_frequency(place, CVBS_TILE_ROWS) + 0.5 / CVBS_TILE_ROWS - place % 2;
}

#ifdef CVBS_DSP_KERNELS_LANES_H
SIMD_INLINE struct vcomplex vload_bin(const struct cvbs_tile_bin *bin, int lane)
{
    return (struct vcomplex){vload(bin->re + lane), vload(bin->im + lane)};
}

SIMD_INLINE void vstore_bin(struct cvbs_tile_bin *bin, int lane, struct vcomplex value)
{
    vstore(bin->re + lane, value.re);
    vstore(bin->im + lane, value.im);
}
#endif

#endif
