/* Tests a word at many bit positions at once. Bits and bitmaps run from each byte's most significant bit. */
#ifndef CVBS_DSP_KERNELS_SIEVE_H
#define CVBS_DSP_KERNELS_SIEVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"

enum { CVBS_SIEVE_STEP_BYTES = 64, CVBS_SIEVE_OVERREAD_BYTES = 16 };

struct cvbs_sieve_word {
    uint64_t value, mask; /* the first bit is bit 63; only bits under the mask count */
    int errors;           /* that still match; fewer than half of the bits that count */
};

struct cvbs_sieve_kernels {
    /*
     * Clears bit n of `normal` unless the word stands at bit `shift` + n of `bytes`, and of `inverted` unless
     * its complement does. `shift` is 0 to 7 and `size` a multiple of the step. Says whether a bit is left.
     */
    bool (*sift)(const uint8_t *bytes, int shift, size_t size, const struct cvbs_sieve_word *word,
                 uint8_t *normal, uint8_t *inverted);
};

const struct cvbs_sieve_kernels *cvbs_sieve_kernels(enum cvbs_cpu cpu);

#endif
