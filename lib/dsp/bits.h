/* Bits packed into bytes, the most significant first. */
#ifndef CVBS_DSP_BITS_H
#define CVBS_DSP_BITS_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

static inline int cvbs_bits_at(const uint8_t *bytes, size_t position)
{
    return bytes[position / 8] >> (7 - position % 8) & 1;
}

/* 64 bits from any position, the first in bit 63. Reads nine bytes. */
static inline uint64_t cvbs_bits_peek(const uint8_t *bytes, size_t position)
{
    uint64_t bits = 0;
    memcpy(&bits, bytes + position / 8, sizeof bits);
    return be64toh(bits) << position % 8 | (uint64_t)(bytes[position / 8 + 8] >> (8 - position % 8));
}

static inline void cvbs_bits_store(uint8_t *bytes, uint64_t bits)
{
    bits = htobe64(bits);
    memcpy(bytes, &bits, sizeof bits);
}

/* The first `count` bits of 64, from 1 on. */
static inline uint64_t cvbs_bits_first(int count)
{
    return UINT64_MAX << (64 - count);
}

/* The ones. Where the baseline processor has no instruction for it, none is the case to be quick for. */
static inline int cvbs_bits_count(uint64_t bits)
{
    return bits ? __builtin_popcountll(bits) : 0;
}

#endif
