/* Tells the sample type of headerless bytes from how their byte lanes behave. */
#ifndef CVBS_SYNC_SNIFF_H
#define CVBS_SYNC_SNIFF_H

#include "dsp/sample.h"

/* `bytes` start on a multiple of four. The hint decides between types that read alike. */
enum cvbs_type cvbs_sniff_type(const uint8_t *bytes, size_t size, enum cvbs_type hint);

#endif
