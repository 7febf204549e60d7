/* The filters that take a row of pixels to the points of the modulator's splines. */
#ifndef CVBS_ENCODE_BANDS_H
#define CVBS_ENCODE_BANDS_H

#include "encode/modulator.h"
#include "video/scale.h"

/* Evenly spaced points of a line. */
struct cvbs_grid {
    double first_s, point_hz;
    int count;
};

struct cvbs_row_scaler *cvbs_luma_filter_open(const struct cvbs_modulator_options *options,
                                              struct cvbs_grid grid, struct cvbs_error *error);
struct cvbs_row_scaler *cvbs_chroma_filter_open(const struct cvbs_modulator_options *options,
                                                struct cvbs_grid grid, struct cvbs_error *error);

#endif
