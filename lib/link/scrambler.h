/* The additive scrambler of our formats. Each frame starts at its own place in one long sequence. */
#ifndef CVBS_LINK_SCRAMBLER_H
#define CVBS_LINK_SCRAMBLER_H

#include <stddef.h>
#include <stdint.h>

enum { CVBS_SCRAMBLER_PERIOD_BYTES = 65535, CVBS_SCRAMBLER_RUN_BYTES = 1024 };

/* The bits s[n] = s[n-16] + s[n-14] + s[n-13] + s[n-11] modulo 2, from sixteen ones on. */
struct cvbs_scrambler {
    uint8_t bytes[CVBS_SCRAMBLER_PERIOD_BYTES + CVBS_SCRAMBLER_RUN_BYTES];
};

void cvbs_scrambler_start(struct cvbs_scrambler *scrambler);
/* The sequence from any byte on, without the table. */
void cvbs_scrambler_make(uint64_t offset_bytes, uint8_t *out, size_t size);

/* A run of the sequence from any byte on. */
static inline const uint8_t *cvbs_scrambler_at(const struct cvbs_scrambler *scrambler, uint64_t offset_bytes)
{
    return scrambler->bytes + offset_bytes % CVBS_SCRAMBLER_PERIOD_BYTES;
}

/* Scrambles and descrambles alike. `out` may be `in`. */
void cvbs_scramble(const uint8_t *in, const uint8_t *sequence, size_t size, uint8_t *out);

#endif
