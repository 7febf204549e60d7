/* What a converter's output shows about it: the codes used and, on a sine, SINAD by the fit of IEEE 1241. */
#ifndef CVBS_ANALOG_CODE_STATS_H
#define CVBS_ANALOG_CODE_STATS_H

#include "analog/converter.h"

enum { CVBS_FITTED_CODES = 1 << 18 };

/* Starts zeroed. */
struct cvbs_code_stats {
    struct cvbs_source codes;
    uint64_t count, histogram[CVBS_CODES];
    uint8_t start[CVBS_FITTED_CODES];
};

struct cvbs_code_summary {
    int used, lowest, highest;
    /* NaN unless the first codes are one steady tone. */
    double cycles_per_sample, amplitude_lsb, sinad_db, enob;
};

/* The same codes, counted as they pass. */
struct cvbs_source cvbs_code_stats_watch(struct cvbs_code_stats *stats, const struct cvbs_source *codes);
bool cvbs_code_stats_summarise(const struct cvbs_code_stats *stats, bool fit_tone,
                               struct cvbs_code_summary *summary, struct cvbs_error *error);

#endif
