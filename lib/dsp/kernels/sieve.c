#include "dsp/kernels/sieve.h"

#include "dsp/bits.h"

static bool sift(const uint8_t *bytes, int shift, size_t size, const struct cvbs_sieve_word *word,
                 uint8_t *normal, uint8_t *inverted)
{
    bool left = false;
    for (size_t n = 0; n < 8 * size; n++) {
        uint64_t difference = cvbs_bits_peek(bytes, (size_t)shift + n) ^ word->value;
        if (cvbs_bits_count(difference & word->mask) > word->errors)
            normal[n / 8] &= ~(0x80 >> n % 8);
        if (cvbs_bits_count(~difference & word->mask) > word->errors)
            inverted[n / 8] &= ~(0x80 >> n % 8);
        left |= cvbs_bits_at(normal, n) || cvbs_bits_at(inverted, n);
    }
    return left;
}

static const struct cvbs_sieve_kernels reference = {.sift = sift};

CVBS_DISPATCH(cvbs_sieve_kernels, reference)
