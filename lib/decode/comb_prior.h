/* Where in a tile's spectrum chroma and luma are to be expected, given the standard and the subcarrier. */
#ifndef CVBS_DECODE_COMB_PRIOR_H
#define CVBS_DECODE_COMB_PRIOR_H

#include "decode/raster.h"
#include "dsp/kernels/tile_split.h"

void cvbs_comb_prior(const struct cvbs_raster *raster, int bins, bool luma_only,
                     struct cvbs_tile_prior *prior);

/* For a transform across `count` fields, near `row`. */
void cvbs_comb_still_luma(const struct cvbs_raster *const *fields, int count, int row,
                          struct cvbs_tile_still_luma *still);

#endif
