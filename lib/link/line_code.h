/* Bits as a two-level waveform, and back.
 * A chip is one level's time: a bit in NRZ, half of one in Manchester. */
#ifndef CVBS_LINK_LINE_CODE_H
#define CVBS_LINK_LINE_CODE_H

#include "dsp/wave.h"
#include "link/bit_window.h"
#include "link/bit_writer.h"

#define CVBS_LINE_LEVEL_V 0.5F        /* either way from 0 */
#define CVBS_LINE_RATE_TOLERANCE 0.01 /* of a clock against the rate that is given for it */
enum { CVBS_LINE_FEWEST_CHIP_SAMPLES = 2, CVBS_LINE_MOST_BIT_SAMPLES = 4096 };

enum cvbs_line_code {
    CVBS_LINE_UNKNOWN,
    CVBS_LINE_NRZ,        /* 1 is high */
    CVBS_LINE_MANCHESTER, /* 1 rises in its middle, as in IEEE 802.3 */
};

static inline int cvbs_line_chips_per_bit(enum cvbs_line_code code)
{
    return code == CVBS_LINE_MANCHESTER ? 2 : 1;
}

struct cvbs_line_format {
    enum cvbs_line_code code; /* unknown is NRZ when sent, and left to the signal when received */
    double bit_samples;       /* 0 leaves it to the signal */
    bool guessed;             /* a signal that does not fit `bit_samples` overrules it */
};

/* Fails where the samples a bit are too few or too many. */
bool cvbs_line_check(const struct cvbs_line_format *format, struct cvbs_error *error);

/* Writes f32 volts.
 * Each sample is the mean level over its time, so an edge keeps its place between samples. */
bool cvbs_line_encode(const struct cvbs_bit_source *bits, const struct cvbs_line_format *format,
                      struct cvbs_sink volts, struct cvbs_error *error);

struct cvbs_line_report {
    struct cvbs_line_format format; /* as last followed */
    uint64_t bits;
    uint64_t skipped_samples; /* before a clock was found */
    uint64_t doubtful_bits;   /* read while the two levels could not be told apart */
};

/* Recovers the clock, and writes every bit from the first that it can find to the last. */
bool cvbs_line_decode(const struct cvbs_wave *wave, const struct cvbs_line_format *format,
                      struct cvbs_bit_writer *bits, struct cvbs_line_report *report,
                      struct cvbs_error *error);

#endif
