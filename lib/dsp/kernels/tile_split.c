/* The reference is the vector code with a single lane. */
#define CVBS_ONE_LANE
#include "dsp/kernels/tile_split.simd.c" // NOLINT(bugprone-suspicious-include)

CVBS_DISPATCH(cvbs_tile_split_kernels, reference)
