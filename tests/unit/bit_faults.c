/* Faults on bits: their rates, slips against a plain model, and packed against unpacked. */
#include <string.h>

#include "analog/bit_faults.h"
#include "check.h"
#include "dsp/random.h"

enum { BITS = 1600000, CAPACITY = 2 * BITS };
static uint8_t bits[BITS], packed[BITS / 8], out[CAPACITY], out_packed[CAPACITY];
static struct cvbs_bit_counts counts;

struct store {
    uint8_t *bytes;
    size_t size;
};

static bool keep(void *state, const void *bytes, size_t size, struct cvbs_error *error)
{
    (void)error;
    struct store *store = state;
    CHECK(store->size + size <= CAPACITY);
    memcpy(store->bytes + store->size, bytes, size);
    store->size += size;
    return true;
}

static size_t run(const struct cvbs_bit_faults *faults, struct cvbs_memory memory, uint8_t *result)
{
    struct cvbs_error error;
    struct cvbs_source source = cvbs_memory_source(&memory);
    struct store store = {result, 0};
    counts = (struct cvbs_bit_counts){0};
    CHECK(cvbs_impair_bits(&source, &(struct cvbs_sink){keep, &store}, faults, &counts, &error));
    return store.size;
}

/* Both forms must give the same bits, though their blocks end at different ones. */
static size_t pass(struct cvbs_bit_faults faults)
{
    size_t size = run(&faults, (struct cvbs_memory){packed, sizeof packed, 0}, out_packed);
    faults.unpacked = true;
    size_t count = run(&faults, (struct cvbs_memory){bits, sizeof bits, 0}, out);
    CHECK(size == (count + 7) / 8);
    for (size_t n = 0; n < 8 * size; n++)
        CHECK((out_packed[n / 8] >> (7 - n % 8) & 1) == (n < count ? out[n] : 0));
    return count;
}

static double count_flipped(void)
{
    int flipped = 0;
    for (int n = 0; n < BITS; n++)
        flipped += out[n] != bits[n];
    return flipped;
}

int main(void)
{
    struct cvbs_random random = {1};
    for (int n = 0; n < BITS; n++) {
        bits[n] = cvbs_random_bits(&random) & 1;
        packed[n / 8] |= (uint8_t)(bits[n] << (7 - n % 8));
    }
    CHECK(pass((struct cvbs_bit_faults){0}) == BITS && count_flipped() == 0);
    CHECK(pass((struct cvbs_bit_faults){.error_chance = 1}) == BITS && count_flipped() == BITS);
    CHECK(pass((struct cvbs_bit_faults){.invert = true}) == BITS && count_flipped() == BITS);

    pass((struct cvbs_bit_faults){.error_chance = 0.01});
    CHECK_NEAR(count_flipped(), 16000, 400);
    CHECK(count_flipped() == (double)counts.errors);
    pass((struct cvbs_bit_faults){.burst_chance = 1e-4, .burst_bits = 100});
    CHECK_NEAR((double)counts.bursts, 160, 40);
    CHECK_NEAR(count_flipped() / (double)counts.bursts, 50, 2);
    CHECK_NEAR((double)pass((struct cvbs_bit_faults){.slip_chance = 1e-3}), BITS, 130);
    CHECK_NEAR((double)counts.slips, 1600, 130);

    struct cvbs_bit_faults slips = {
        .skip_bits = 3, .slips = {{900000, -600002}, {1000, 70001}}, .slip_count = 2};
    CHECK(pass(slips) == BITS - 3 - 70001 + 600002);
    CHECK(memcmp(out, bits + 3, 997) == 0);
    CHECK(memcmp(out + 997, bits + 71001, 900000 - 71001) == 0);
    CHECK(memcmp(out + 900000 - 70004 + 600002, bits + 900000, BITS - 900000) == 0);
    return 0;
}
