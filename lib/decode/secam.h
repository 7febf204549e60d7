/*
 * SECAM: a notch frees luma of the carrier, whose frequency gives U on one row and V on the next. No comb can
 * do better, as the carrier's phase has no order from row to row; luma from about 3.4 to 5.3 MHz is lost.
 */
#ifndef CVBS_DECODE_SECAM_H
#define CVBS_DECODE_SECAM_H

#include "decode/comb.h"
#include "dsp/cpu.h"

bool cvbs_secam_separate(const struct cvbs_raster *raster, enum cvbs_cpu cpu,
                         const struct cvbs_row_sink *sink, struct cvbs_error *error);

#endif
