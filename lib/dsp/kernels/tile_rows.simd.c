#include "dsp/kernels/lanes.h"

#include "dsp/kernels/tile_rows.h"

enum { HOP = CVBS_TILE_HOP, GROUP = CVBS_TILE_GROUP, SUMS = 8 /* as many as stay in registers */ };

SIMD_INLINE int cell_of(const struct cvbs_tile_basis *basis, int tile, int bin)
{
    return (tile / GROUP * basis->bins + bin) * CVBS_TILE_STRIDE;
}

SIMD_INLINE struct vcomplex carrier_at_centres(struct cvbs_tile_carrier carrier, int tile)
{
    vfloat centre = (vindices() + (float)tile) * HOP + (HOP - 1) / 2.0F;
    return vphasor(carrier.phase + centre * carrier.step);
}

/* Block b is the left half of tile b and the right half of the one before. Lanes past `last` repeat it. */
SIMD_INLINE void load_blocks(const float *row, int block, int last, vfloat pixels[HOP])
{
    UNROLLED_FOR (int x = 0; x < HOP; x += LANES) {
        const float *first = row + block * HOP - HOP / 2 + x;
        if (block + LANES - 1 <= last)
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
                pixels[x + lane] = vload(first + lane * HOP);
        else
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
                pixels[x + lane] = vload(first + CVBS_MIN(lane, last - block) * HOP);
        vtranspose(pixels + x);
    }
}

SIMD_INLINE vfloat correlate(const vfloat pixels[HOP], const float wave[HOP])
{
    vfloat sums[2] = {pixels[0] * wave[0], pixels[1] * wave[1]};
    UNROLLED_FOR (int x = 2; x < HOP; x++)
        sums[x % 2] += pixels[x] * wave[x];
    return sums[0] + sums[1];
}

/* What the even or the odd part of the tiles has of each wave. */
struct half_spectrum {
    vfloat cosine[CVBS_TILE_BINS_LIMIT], sine[CVBS_TILE_BINS_LIMIT], plain[CVBS_TILE_BINS_LIMIT];
};

SIMD_INLINE void analyse_half(const struct cvbs_tile_basis *basis, const vfloat left[HOP],
                              const vfloat right[HOP], bool odd, struct half_spectrum *half)
{
    const struct cvbs_tile_waves *waves = &basis->analysis;
    vfloat folded[HOP];
    UNROLLED_FOR (int x = 0; x < HOP; x++)
        folded[x] = odd ? right[x] - left[HOP - 1 - x] : right[x] + left[HOP - 1 - x];
    for (int k = 0; k < basis->bins; k++) {
        half->cosine[k] = correlate(folded, odd ? waves->cosine[k].odd : waves->cosine[k].even);
        half->sine[k] = correlate(folded, odd ? waves->sine[k].odd : waves->sine[k].even);
        if (basis->guided)
            half->plain[k] = correlate(folded, odd ? waves->plain[k].odd : waves->plain[k].even);
    }
}

static void analyse(const struct cvbs_tile_basis *basis, struct cvbs_tile_carrier carrier,
                    const float *composite, struct cvbs_tile_cell *row)
{
    for (int tile = 0; tile < basis->tiles; tile += LANES) {
        vfloat left[HOP], right[HOP];
        struct half_spectrum even, odd;
        load_blocks(composite, tile, basis->tiles, left);
        load_blocks(composite, tile + 1, basis->tiles, right);
        analyse_half(basis, left, right, false, &even);
        analyse_half(basis, left, right, true, &odd);
        struct vcomplex u_turn = carrier_at_centres(carrier, tile);
        struct vcomplex w_turn = vscale(u_turn, vsplat(carrier.w_sign));
        int lane = tile % GROUP;
        for (int k = 0; k < basis->bins; k++) {
            struct cvbs_tile_bin *planes = row[cell_of(basis, tile, k)].planes;
            struct vcomplex cosine = {even.cosine[k], odd.cosine[k]}, sine = {odd.sine[k], even.sine[k]};
            vstore_bin(&planes[CVBS_TILE_U], lane, vadd(vscale(cosine, u_turn.im), vscale(sine, u_turn.re)));
            vstore_bin(&planes[CVBS_TILE_W], lane,
                       vsubtract(vscale(cosine, w_turn.re), vscale(sine, w_turn.im)));
            if (basis->guided)
                vstore_bin(&planes[CVBS_TILE_GUIDE], lane, (struct vcomplex){even.plain[k], odd.plain[k]});
        }
    }
}

/* A sum of waves: how much of the even and of the odd part of each. */
struct mixture {
    int count;
    const struct cvbs_tile_wave *waves[2 * CVBS_TILE_BINS_LIMIT];
    vfloat even[2 * CVBS_TILE_BINS_LIMIT], odd[2 * CVBS_TILE_BINS_LIMIT];
};

SIMD_INLINE void add_wave(struct mixture *mixture, const struct cvbs_tile_wave *wave, vfloat even, vfloat odd)
{
    mixture->waves[mixture->count] = wave;
    mixture->even[mixture->count] = even;
    mixture->odd[mixture->count++] = odd;
}

/* Makes the tiles' blocks. `right` has the right halves of the tiles before, and is given these tiles'. */
SIMD_INLINE void overlap(const struct mixture *mixture, bool first, vfloat right[HOP], vfloat blocks[HOP])
{
    vfloat left[HOP];
    UNROLLED_FOR (int x = 0; x < HOP; x += SUMS) {
        vfloat even[SUMS], odd[SUMS];
        UNROLLED_FOR (int n = 0; n < SUMS; n++)
            even[n] = mixture->even[0] * mixture->waves[0]->even[x + n];
        for (int k = 1; k < mixture->count; k++)
            UNROLLED_FOR (int n = 0; n < SUMS; n++)
                even[n] += mixture->even[k] * mixture->waves[k]->even[x + n];
        UNROLLED_FOR (int n = 0; n < SUMS; n++)
            odd[n] = mixture->odd[0] * mixture->waves[0]->odd[x + n];
        for (int k = 1; k < mixture->count; k++)
            UNROLLED_FOR (int n = 0; n < SUMS; n++)
                odd[n] += mixture->odd[k] * mixture->waves[k]->odd[x + n];
        UNROLLED_FOR (int n = 0; n < SUMS; n++) {
            left[HOP - 1 - x - n] = even[n] - odd[n];
            blocks[x + n] = vlane_before(first ? vsplat(0) : right[x + n], even[n] + odd[n]);
            right[x + n] = even[n] + odd[n];
        }
    }
    UNROLLED_FOR (int x = 0; x < HOP; x++)
        blocks[x] += left[x];
}

/* Writes the mixture, or the composite less the mixture if there is one, for one vector of tiles. */
SIMD_INLINE void write_tiles(const struct cvbs_tile_basis *basis, const struct mixture *mixture, int tile,
                             vfloat right[HOP], const float *composite, float *out)
{
    vfloat blocks[HOP];
    overlap(mixture, tile == 0, right, blocks);
    if (tile == 0)
        UNROLLED_FOR (int x = 0; x < HOP / 2; x++)
            blocks[HOP / 2 + x] *= vselect(vindices() < 1, vsplat(basis->edge_gain[x]), vsplat(1));
    int count = basis->tiles - tile;
    UNROLLED_FOR (int x = 0; x < HOP; x += LANES) {
        vtranspose(blocks + x);
        UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
            int at = (tile + lane) * HOP - HOP / 2 + x;
            if (lane < count)
                vstore(out + at, composite ? vload(composite + at) - blocks[x + lane] : blocks[x + lane]);
        }
    }
    for (int x = 0; count <= LANES && x < HOP / 2; x++) {
        int at = basis->tiles * HOP - HOP / 2 + x;
        float value = ((const float *)&right[x])[count - 1] * basis->edge_gain[HOP / 2 - 1 - x];
        out[at] = composite ? composite[at] - value : value;
    }
}

static void subtract(const struct cvbs_tile_basis *basis, struct cvbs_tile_carrier carrier,
                     const struct cvbs_tile_cell *row, enum cvbs_tile_plane first, float gain,
                     const float *composite, float *luma)
{
    vfloat right[HOP];
    for (int tile = 0; tile < basis->tiles; tile += LANES) {
        struct vcomplex u_turn = vscale(carrier_at_centres(carrier, tile), vsplat(gain));
        struct vcomplex w_turn = vscale(u_turn, vsplat(carrier.w_sign));
        struct mixture mixture;
        mixture.count = 0;
        for (int k = 0; k < basis->bins; k++) {
            const struct cvbs_tile_bin *planes = row[cell_of(basis, tile, k)].planes + first;
            struct vcomplex u = vload_bin(&planes[0], tile % GROUP), w = vload_bin(&planes[1], tile % GROUP);
            struct vcomplex cosine = vadd(vscale(u, u_turn.im), vscale(w, w_turn.re));
            struct vcomplex sine = vsubtract(vscale(u, u_turn.re), vscale(w, w_turn.im));
            add_wave(&mixture, &basis->synthesis.cosine[k], cosine.re, cosine.im);
            add_wave(&mixture, &basis->synthesis.sine[k], sine.im, sine.re);
        }
        if (mixture.count)
            write_tiles(basis, &mixture, tile, right, composite, luma);
    }
}

static void synthesise(const struct cvbs_tile_basis *basis, const struct cvbs_tile_cell *row,
                       enum cvbs_tile_plane plane, float gain, float *pixels)
{
    vfloat right[HOP];
    for (int tile = 0; tile < basis->tiles; tile += LANES) {
        struct mixture mixture;
        mixture.count = 0;
        for (int k = 0; k < basis->bins; k++) {
            struct vcomplex bin = vload_bin(&row[cell_of(basis, tile, k)].planes[plane], tile % GROUP);
            add_wave(&mixture, &basis->synthesis.plain[k], bin.re * gain, bin.im * gain);
        }
        if (mixture.count)
            write_tiles(basis, &mixture, tile, right, NULL, pixels);
    }
}

static void average(const struct cvbs_tile_cell *above, const struct cvbs_tile_cell *below, int cells,
                    struct cvbs_tile_cell *row)
{
    for (int n = 0; n < cells * CVBS_TILE_STRIDE; n += CVBS_TILE_STRIDE)
        for (int plane = CVBS_TILE_U; plane <= CVBS_TILE_W; plane++)
            for (int lane = 0; lane < GROUP; lane += LANES) {
                struct vcomplex outer =
                    vadd(vload_bin(&above[n].planes[plane], lane), vload_bin(&below[n].planes[plane], lane));
                vstore_bin(&row[n].planes[CVBS_TILE_TAKEN_U + plane], lane,
                           vadd(vscale(vload_bin(&row[n].planes[plane], lane), vsplat(0.5F)),
                                vscale(outer, vsplat(plane == CVBS_TILE_U ? 0.25F : -0.25F))));
            }
}

CVBS_SIMD_TABLE(cvbs_tile_rows_kernels) = {
    .analyse = analyse, .subtract = subtract, .synthesise = synthesise, .average = average};
