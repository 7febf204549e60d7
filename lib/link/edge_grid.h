/*
 * The even grid that a list of edges falls on. It shows as a line in their spectrum, even where noise blurs
 * each of them. Times are in samples, and frequencies in cycles a sample.
 */
#ifndef CVBS_LINK_EDGE_GRID_H
#define CVBS_LINK_EDGE_GRID_H

#include "dsp/fft.h"

enum { CVBS_EDGES_LIMIT = 1024, CVBS_GRID_FFT_SIZE = 1 << 14 };

struct cvbs_edges {
    size_t count; /* at least 1; they rise and fall by turns */
    double times[CVBS_EDGES_LIMIT];
    double complex scratch[CVBS_GRID_FFT_SIZE];
};

/* Its length, the coherence, is 1 where all edges lie on the grid, and its angle is the grid's place. */
double complex cvbs_grid_phasor(const struct cvbs_edges *edges, double frequency);

/* The most coherent frequency in a range; 0 where the edges keep to none better than by chance. */
double cvbs_grid_find(struct cvbs_edges *edges, double lowest, double highest);

/*
 * Sharp edges fit every multiple of their grid's frequency too, and those of a repeating pattern nearly all
 * fit a fraction of it. From one of either this finds the grid's own, up to `highest`.
 */
double cvbs_grid_fundamental(const struct cvbs_edges *edges, double frequency, double highest);

#endif
