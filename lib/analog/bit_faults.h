/* A bad path for bits: single errors, bursts and slips. Positions count the input's bits from 0. */
#ifndef CVBS_ANALOG_BIT_FAULTS_H
#define CVBS_ANALOG_BIT_FAULTS_H

#include "dsp/stream.h"

enum { CVBS_SLIPS_LIMIT = 64 };

struct cvbs_slip {
    int64_t position;
    int64_t lost_bits; /* from there on; below 0, that many random ones are put in before it */
};

/* All zero copies the bits. Chances are for each bit. */
struct cvbs_bit_faults {
    double error_chance, burst_chance, slip_chance;
    int64_t burst_bits, skip_bits;
    struct cvbs_slip slips[CVBS_SLIPS_LIMIT]; /* in any order */
    int slip_count;
    bool invert;
    bool unpacked; /* one bit a byte; else eight, the most significant first, and zeros fill the last */
    uint64_t seed;
};

struct cvbs_bit_counts {
    uint64_t read, errors, bursts, slips;
};

bool cvbs_impair_bits(const struct cvbs_source *source, const struct cvbs_sink *sink,
                      const struct cvbs_bit_faults *faults, struct cvbs_bit_counts *counts,
                      struct cvbs_error *error);

#endif
