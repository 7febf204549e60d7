/* The horizontal transform of tiles:
 * a row of pixels to the few frequencies around the subcarrier, and back. */
#ifndef CVBS_DSP_KERNELS_TILE_ROWS_H
#define CVBS_DSP_KERNELS_TILE_ROWS_H

#include <stdbool.h>

#include "dsp/cpu.h"
#include "dsp/kernels/tile.h"

/* The right half of a complex wave about the tile's centre, where one part is even and the other odd. */
struct cvbs_tile_wave {
    float even[CVBS_TILE_HOP], odd[CVBS_TILE_HOP];
};

/* Each frequency's wave times the subcarrier's cosine (real part even), times its sine (odd), and alone. */
struct cvbs_tile_waves {
    struct cvbs_tile_wave cosine[CVBS_TILE_BINS_LIMIT], sine[CVBS_TILE_BINS_LIMIT];
    struct cvbs_tile_wave plain[CVBS_TILE_BINS_LIMIT];
};

struct cvbs_tile_basis {
    int tiles, bins;
    bool guided; /* else the guide is left out */
    struct cvbs_tile_waves analysis, synthesis;
    float edge_gain[CVBS_TILE_HOP / 2]; /* inwards from the row's ends, where a tile has no partner */
};

/* The subcarrier's angle is phase + x * step cycles. */
struct cvbs_tile_carrier {
    float phase, step;
    float w_sign;
};

/* Rows are read and written from half a hop before pixel 0 to half a hop after the last tile's own. */
struct cvbs_tile_rows_kernels {
    void (*analyse)(const struct cvbs_tile_basis *basis, struct cvbs_tile_carrier carrier,
                    const float *composite, struct cvbs_tile_cell *row);
    /* The composite less `gain` times planes `first` and `first + 1`, modulated as U and W. */
    void (*subtract)(const struct cvbs_tile_basis *basis, struct cvbs_tile_carrier carrier,
                     const struct cvbs_tile_cell *row, enum cvbs_tile_plane first, float gain,
                     const float *composite, float *luma);
    void (*synthesise)(const struct cvbs_tile_basis *basis, const struct cvbs_tile_cell *row,
                       enum cvbs_tile_plane plane, float gain, float *pixels);
    /* The PAL delay line, centred: puts the 1 2 1 means of U and of W in the row's last two planes. */
    void (*average)(const struct cvbs_tile_cell *above, const struct cvbs_tile_cell *below, int cells,
                    struct cvbs_tile_cell *row);
};

const struct cvbs_tile_rows_kernels *cvbs_tile_rows_kernels(enum cvbs_cpu cpu);

#endif
