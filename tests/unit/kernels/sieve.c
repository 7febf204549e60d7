#include "dsp/kernels/sieve.h"
#include "dsp/bits.h"
#include "family.h"

enum { SIZE = 16 * CVBS_SIEVE_STEP_BYTES };

static void run_sieve(struct kernel_run *run, bool with_errors)
{
    uint8_t bytes[SIZE + CVBS_SIEVE_OVERREAD_BYTES], *normal = run->output, *inverted = normal + SIZE;
    kernel_random_bytes(run, bytes, sizeof bytes);
    int shift = bytes[0] % 8;
    struct cvbs_sieve_word word = {.mask = cvbs_bits_first(1 + bytes[1] % 64)};
    if (bytes[2] % 2)
        word.mask &= cvbs_random_bits(&run->random) | cvbs_bits_first(1);
    word.value = cvbs_bits_peek(bytes, 1000) & word.mask;
    word.errors = with_errors ? (cvbs_bits_count(word.mask) - 1) / (2 + bytes[3] % 2) : 0;
    cvbs_bits_store(bytes + 500, ~word.value);
    while (kernel_again(run)) {
        memset(normal, 0xFF, (size_t)2 * SIZE);
        normal[7] = inverted[9] = 0x55;
        inverted[SIZE] = cvbs_sieve_kernels(run->cpu)->sift(bytes, shift, SIZE, &word, normal, inverted);
    }
}

KERNEL_CASE(sieve_exact)
{
    run_sieve(run, false);
}

KERNEL_CASE(sieve_with_errors)
{
    run_sieve(run, true);
}
