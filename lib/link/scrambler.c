#include "link/scrambler.h"

#include <string.h>

enum { POLYNOMIAL = 0x1002D }; /* x^16 + x^5 + x^3 + x^2 + 1, of the recurrence counted forwards */

/* The state holds the next sixteen bits, the first on top.
 * The nearest tap is far enough for a byte a step. */
static uint16_t next_byte(uint16_t state)
{
    return (uint16_t)(state << 8 | ((state >> 8 ^ state >> 6 ^ state >> 5 ^ state >> 3) & 0xFF));
}

static unsigned multiply(unsigned one, unsigned other)
{
    unsigned product = 0;
    for (int n = 15; n >= 0; n--)
        product = product << 1 ^ (product >> 15 ? POLYNOMIAL : 0) ^ (other >> n & 1 ? one : 0);
    return product;
}

/* Bit n is the sum of those first sixteen that x^n modulo the polynomial names, and they are all ones. */
static uint16_t state_at(uint64_t offset_bytes)
{
    unsigned power = 1, square = 1 << 8, state = 0;
    for (uint64_t left = offset_bytes % CVBS_SCRAMBLER_PERIOD_BYTES; left; left >>= 1) {
        if (left & 1)
            power = multiply(power, square);
        square = multiply(square, square);
    }
    for (int n = 0; n < 16; n++, power = multiply(power, 2))
        state = state << 1 | (unsigned)__builtin_parity(power);
    return (uint16_t)state;
}

void cvbs_scrambler_make(uint64_t offset_bytes, uint8_t *out, size_t size)
{
    uint16_t state = state_at(offset_bytes);
    for (size_t n = 0; n < size; n++, state = next_byte(state))
        out[n] = (uint8_t)(state >> 8);
}

void cvbs_scrambler_start(struct cvbs_scrambler *scrambler)
{
    cvbs_scrambler_make(0, scrambler->bytes, sizeof scrambler->bytes);
}

void cvbs_scramble(const uint8_t *in, const uint8_t *sequence, size_t size, uint8_t *out)
{
    typedef uint8_t run __attribute__((vector_size(16)));
    size_t n = 0;
    for (run data, key; n + sizeof data <= size; n += sizeof data) {
        memcpy(&data, in + n, sizeof data);
        memcpy(&key, sequence + n, sizeof key);
        data ^= key;
        memcpy(out + n, &data, sizeof data);
    }
    for (; n < size; n++)
        out[n] = in[n] ^ sequence[n];
}
