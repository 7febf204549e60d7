/* The reference is the vector code with a single lane. */
#define CVBS_ONE_LANE
#include "dsp/kernels/secam.simd.c" // NOLINT(bugprone-suspicious-include)

CVBS_DISPATCH(cvbs_secam_kernels, reference)
