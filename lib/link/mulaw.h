/* G.711 mu-law, the link's sound coding, for 16-bit samples. */
#ifndef CVBS_LINK_MULAW_H
#define CVBS_LINK_MULAW_H

#include <stdint.h>

/* With the bias added, each of the eight segments spans one power of two. */
enum { CVBS_MULAW_BIAS = 132, CVBS_MULAW_PEAK = INT16_MAX - CVBS_MULAW_BIAS };

static inline uint8_t cvbs_mulaw_encode(int sample)
{
    int magnitude = sample < 0 ? -sample : sample;
    int biased = (magnitude < CVBS_MULAW_PEAK ? magnitude : CVBS_MULAW_PEAK) + CVBS_MULAW_BIAS;
    int segment = 24 - __builtin_clz((unsigned)biased);
    return (uint8_t) ~((sample < 0) << 7 | segment << 4 | (biased >> (segment + 3) & 0xF));
}

static inline int16_t cvbs_mulaw_decode(uint8_t code)
{
    int bits = code ^ 0xFF;
    int magnitude = ((((bits & 0xF) << 3) + CVBS_MULAW_BIAS) << (bits >> 4 & 7)) - CVBS_MULAW_BIAS;
    return (int16_t)(bits >> 7 ? -magnitude : magnitude);
}

#endif
