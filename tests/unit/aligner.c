/* The aligner on made-up streams: against a bit-by-bit model, against theory, and in any chunking. */
#include "link/aligner.h"
#include "link/discover.h"
#include "link/theory.h"
#include "streams.h"

static struct cvbs_error error;

struct test {
    uint64_t position, match, state;
};

struct result {
    struct cvbs_buffer frames, positions, tests;
    struct cvbs_alignment state;
};

static bool note_test(void *tests, uint64_t position, bool match, int state, struct cvbs_error *failure)
{
    return collect(tests, &(struct test){position, match, (uint64_t)state}, sizeof(struct test), failure);
}

static struct result align(const struct cvbs_buffer *bits, const struct cvbs_framing *framing, size_t largest)
{
    struct result result = {0};
    struct pieces pieces;
    struct cvbs_bit_source source = {.bytes = in_pieces(&pieces, bits->bytes, bits->size, largest)};
    struct cvbs_aligner *aligner = cvbs_aligner_open(
        &source, &(struct cvbs_aligner_settings){framing, 1, {note_test, &result.tests}}, &error);
    CHECK(aligner);
    for (struct cvbs_frame frame; cvbs_aligner_next(aligner, &frame) > 0;) {
        CHECK(collect(&result.frames, frame.bytes, (frame.bits + 7) / 8, &error));
        CHECK(collect(&result.positions, &frame.position, sizeof frame.position, &error));
    }
    result.state = cvbs_aligner_state(aligner);
    cvbs_aligner_close(aligner);
    return result;
}

static void release(struct result *result)
{
    free(result->frames.bytes);
    free(result->positions.bytes);
    free(result->tests.bytes);
}

static struct cvbs_framing framing_of(const char *word, int frame_bits)
{
    struct cvbs_framing framing = {.frame_bits = frame_bits, .lock = 3, .lose = 4};
    CHECK(cvbs_word_parse(word, &framing.word, &error));
    return framing;
}

static void put_word(struct cvbs_buffer *bits, const struct cvbs_word *word, size_t position)
{
    for (int n = 0; n < word->bits && position + n < 8 * bits->size; n++)
        if (word->mask << n >> 63)
            set_bit(bits->bytes, position + n, (int)(word->value << n >> 63));
}

/* Random bits with words from `first` on, and less than a byte after the last frame. */
static struct cvbs_buffer framed(const struct cvbs_framing *framing, size_t first, size_t count,
                                 struct cvbs_random *random)
{
    struct cvbs_buffer bits = random_bytes(random, (first + count * framing->frame_bits + 7) / 8);
    for (size_t n = 0; n < count; n++)
        put_word(&bits, n % 2 && framing->alternate.bits ? &framing->alternate : &framing->word,
                 first + n * framing->frame_bits);
    return bits;
}

static void finds_every_frame(struct cvbs_random *random)
{
    struct cvbs_framing framing = {.frame_bits = 64 + (int)below(random, 3000), .lock = 3, .lose = 4};
    framing.word.bits = 40 + (int)below(random, 25);
    framing.word.mask = cvbs_bits_first(framing.word.bits) & ~(cvbs_random_bits(random) & 0x0F0F00000000);
    framing.word.value = cvbs_random_bits(random) & framing.word.mask;
    framing.errors = (int)below(random, 3);
    const size_t first = below(random, 70000), count = 3 + below(random, 40),
                 size = (framing.frame_bits + 7) / 8;
    struct cvbs_buffer bits = framed(&framing, first, count, random),
                       wanted = random_bytes(random, count * size);
    uint8_t *frames = memset(wanted.bytes, 0, wanted.size);
    for (size_t n = 0; n < count * framing.frame_bits; n++)
        set_bit(frames + n / framing.frame_bits * size, n % framing.frame_bits,
                cvbs_bits_at(bits.bytes, first + n));
    const bool inverted = below(random, 2);
    for (size_t n = 0; inverted && n < bits.size; n++)
        bits.bytes[n] ^= 0xFF;
    struct result result = align(&bits, &framing, 1 + below(random, 3000));
    CHECK(same_bytes(&result.frames, &wanted));
    CHECK(result.state.inverted == inverted && result.state.first_bit == first && result.state.losses == 0);
    release(&result);
    free(bits.bytes);
    free(wanted.bytes);
}

static struct cvbs_buffer classic_model(const struct cvbs_buffer *bits, const struct cvbs_framing *framing)
{
    static const int next[2][8] = {{0, 0, 0, 0, 5, 6, 7, 0}, {1, 2, 4, 0, 4, 4, 4, 4}};
    struct cvbs_buffer tests = {0};
    int state = 0;
    for (size_t at = 0; at + framing->word.bits <= 8 * bits->size; at += state ? framing->frame_bits : 1) {
        bool match = cvbs_word_errors(&framing->word, cvbs_bits_peek(bits->bytes, at)) == 0;
        if (match || state)
            note_test(&tests, at, match, state = next[match][state], &error);
    }
    return tests;
}

static void survives_a_bad_channel(struct cvbs_random *random, bool classic)
{
    struct cvbs_framing framing = cvbs_framings[CVBS_FRAMING_CLASSIC];
    framing.one_candidate = classic;
    framing.polarity = classic ? CVBS_POLARITY_NORMAL : CVBS_POLARITY_AUTO;
    framing.frame_bits = 100 + (int)below(random, 1000);
    framing.word = framing_of(below(random, 2) ? "1110100" : "11x00", 0).word;
    struct cvbs_buffer clean = framed(&framing, below(random, 5000), 300, random);
    struct cvbs_buffer bits = slipped(&clean, 4 * clean.size, (int)below(random, 9) - 4);
    add_errors(&bits, 0.06, random);
    struct result whole = align(&bits, &framing, SIZE_MAX), cut = align(&bits, &framing, 7);
    CHECK(same_bytes(&whole.frames, &cut.frames) && same_bytes(&whole.tests, &cut.tests));
    struct cvbs_buffer model = classic_model(&bits, &framing);
    CHECK(whole.tests.size && (!classic || same_bytes(&whole.tests, &model)));
    release(&whole);
    release(&cut);
    free(model.bytes);
    free(clean.bytes);
    free(bits.bytes);
}

static void loses_no_frame_to_a_slip(struct cvbs_random *random, int count)
{
    const struct cvbs_framing framing = framing_of("0x1ACFFC1D", 500);
    struct cvbs_buffer clean = framed(&framing, 0, 40, random), bits = slipped(&clean, 20 * 500 + 200, count);
    struct result result = align(&bits, &framing, 100);
    CHECK(result.state.frames == 40 && result.state.losses == 1 && result.state.slips == 1);
    CHECK(((uint64_t *)result.positions.bytes)[21] == (uint64_t)(21 * 500 - count));
    release(&result);
    free(clean.bytes);
    free(bits.bytes);
}

static void prefers_the_word_that_lasts(struct cvbs_random *random)
{
    const struct cvbs_framing framing = framing_of("0xEB90", 400);
    struct cvbs_word opposite = framing_of("0x146F", 0).word;
    struct cvbs_buffer bits = framed(&framing, 300, 30, random);
    for (size_t n = 0; n < 30; n++) {
        put_word(&bits, &opposite, 50 + n * 400);
        if (n < 6)
            put_word(&bits, &framing.word, 100 + n * 400);
    }
    struct result result = align(&bits, &framing, 64);
    CHECK(result.state.first_bit == 300 && result.state.frames == 30 && !result.state.inverted);
    release(&result);
    free(bits.bytes);
}

/* Three wrong words are bridged and a fourth is not; E1 bridges two, and needs its bit 2. */
static void counts_misses(struct cvbs_random *random, const struct cvbs_framing *framing, int wrong)
{
    struct cvbs_buffer bits = framed(framing, 0, 60, random);
    for (int n = 0; n < wrong; n++)
        bits.bytes[(size_t)(10 + n) * cvbs_framing_period_bits(framing) / 8] ^= 0x1F;
    struct result result = align(&bits, framing, 1000);
    const bool lost = wrong >= framing->lose;
    CHECK(result.state.losses == lost && result.state.slips == 0);
    CHECK(result.state.frames == 60 - lost * wrong * cvbs_framing_period_bits(framing) / framing->frame_bits);
    CHECK(result.state.missed_words == (uint64_t)(lost ? 0 : wrong));
    release(&result);
    free(bits.bytes);
}

static void e1_needs_its_other_frame(void)
{
    const struct cvbs_framing *e1 = &cvbs_framings[CVBS_FRAMING_E1];
    uint8_t bytes[8 * 32] = {0};
    for (int bit2 = 0; bit2 <= 1; bit2++) {
        for (int frame = 0; frame < 8; frame++)
            bytes[32 * frame] = frame % 2 ? (uint8_t)(bit2 << 6) : 0x9B;
        struct result result = align(&(struct cvbs_buffer){bytes, sizeof bytes, 0}, e1, 50);
        CHECK(result.state.frames == 8U * bit2);
        release(&result);
    }
}

/* After a loss, a word within the first frame of the last pair must not take the output back. */
static void e1_never_goes_back(struct cvbs_random *random)
{
    const struct cvbs_framing *e1 = &cvbs_framings[CVBS_FRAMING_E1];
    struct cvbs_buffer clean = framed(e1, 0, 40, random), bits = slipped(&clean, 10 * 512 + 20, 400);
    struct result result = align(&bits, e1, 50);
    const uint64_t *positions = (uint64_t *)result.positions.bytes;
    CHECK(result.state.slips >= 1);
    for (size_t n = 1; n < result.state.frames; n++)
        CHECK(positions[n] > positions[n - 1]);
    release(&result);
    free(clean.bytes);
    free(bits.bytes);
}

static double mean_lock_frames(const struct cvbs_framing *framing, double ber, struct cvbs_random *random)
{
    enum { TRIALS = 600 };
    double sum = 0;
    for (int n = 0; n < TRIALS; n++) {
        struct cvbs_buffer bits = framed(framing, below(random, framing->frame_bits), 150, random);
        add_errors(&bits, ber, random);
        struct result result = align(&bits, framing, SIZE_MAX);
        sum += (double)result.state.lock_bits / framing->frame_bits / TRIALS;
        release(&result);
        free(bits.bytes);
    }
    return sum;
}

static void locks_as_theory_says(struct cvbs_random *random, double ber)
{
    struct cvbs_framing framing = cvbs_framings[CVBS_FRAMING_CLASSIC];
    const struct cvbs_theory theory = cvbs_theory(&framing, ber);
    const double classic = mean_lock_frames(&framing, ber, random);
    framing.one_candidate = false;
    const double parallel = mean_lock_frames(&framing, ber, random);
    printf("BER %g: lock after %.2f frames (theory %.2f), classic %.2f (%.2f)\n", ber, parallel,
           theory.lock_frames, classic, theory.one_candidate_lock_frames);
    CHECK_NEAR(parallel / theory.lock_frames, 1, 0.06);
    CHECK_NEAR(classic / theory.one_candidate_lock_frames, 1, 0.1);
}

static void loses_as_theory_says(struct cvbs_random *random, double ber)
{
    struct cvbs_framing framing = framing_of("0xB8", 64);
    framing.polarity = CVBS_POLARITY_NORMAL;
    struct cvbs_buffer bits = framed(&framing, 0, 400000, random);
    add_errors(&bits, ber, random);
    struct result result = align(&bits, &framing, SIZE_MAX);
    const struct test *tests = (struct test *)result.tests.bytes;
    double held = 0;
    for (size_t n = 1; n < result.tests.size / sizeof *tests; n++)
        held += tests[n - 1].state > (uint64_t)framing.lock;
    const double mean = held / (double)result.state.losses, theory = cvbs_theory(&framing, ber).hold_frames;
    printf("BER %g: loss after %.1f frames (theory %.1f)\n", ber, mean, theory);
    CHECK_NEAR(mean / theory, 1, 0.1);
    release(&result);
    free(bits.bytes);
}

static void is_fooled_as_theory_says(struct cvbs_random *random)
{
    const struct cvbs_framing framing = framing_of("1110100", 1056);
    const struct cvbs_theory theory = cvbs_theory(&framing, 0);
    struct cvbs_buffer bits = random_bytes(random, (size_t)132 * 300000);
    struct result result = align(&bits, &framing, SIZE_MAX);
    CHECK_NEAR(theory.false_lock, 2 * 1056 / pow(128, 3), 1e-6);
    CHECK_NEAR((double)result.state.losses / 300000 / theory.false_lock, 1, 0.2);
    CHECK_NEAR((double)result.tests.size / sizeof(struct test) / (double)result.state.losses - framing.lock,
               theory.release_frames, 0.1);
    release(&result);
    free(bits.bytes);
}

enum payload { NOISE, TEXT, SMALL_SAMPLES, ZEROS, PAYLOAD_COUNT };

static void discovers(struct cvbs_random *random, enum payload payload, double ber)
{
    const struct cvbs_framing framing = framing_of("0xEB91", 16 * (20 + (int)below(random, 300)) + !payload);
    struct cvbs_buffer bits = random_bytes(random, (size_t)framing.frame_bits * 20);
    for (size_t n = 0; payload && n < bits.size; n++)
        bits.bytes[n] &= payload == TEXT ? 0x7F : payload == SMALL_SAMPLES && n % 2 ? 0xFF : 0;
    for (size_t at = 160; at < 8 * bits.size; at += (size_t)framing.frame_bits)
        put_word(&bits, &framing.word, at);
    add_errors(&bits, ber, random);
    struct pieces pieces;
    struct cvbs_discovery found;
    CHECK(cvbs_discover(&(struct cvbs_bit_source){.bytes = in_pieces(&pieces, bits.bytes, bits.size, 999)},
                        &found, &error));
    CHECK(found.frame_bits == framing.frame_bits && found.first_bit % framing.frame_bits == 160);
    CHECK(cvbs_word_errors(&framing.word, found.word.value) == 0 && (payload || found.word.bits == 16));
    free(bits.bytes);
}

static void reads_words(void)
{
    char text[CVBS_WORD_BITS_LIMIT + 1];
    struct cvbs_word word = framing_of("0xb8", 0).word;
    CHECK(strcmp(cvbs_word_text(&word, text), "10111000") == 0);
    for (int shift = 1; shift < 8; shift++)
        CHECK(cvbs_word_distance(&word, shift) > 0);
    word = framing_of("0b0x1", 0).word;
    CHECK(strcmp(cvbs_word_text(&word, text), "0x1") == 0);
    CHECK(framing_of("0xFFFFFFFFFFFFFFFF", 0).word.mask == UINT64_MAX);
    const char *const bad[] = {"", "0x", "xxx", "102", "0xG", "0x1x", "0x10000000000000000"};
    for (size_t n = 0; n < CVBS_COUNT(bad); n++)
        CHECK(!cvbs_word_parse(bad[n], &word, &error));
}

int main(void)
{
    struct cvbs_random random = {1};
    reads_words();
    for (int n = 0; n < 100; n++) {
        finds_every_frame(&random);
        survives_a_bad_channel(&random, n % 2);
    }
    for (int count = -159; count < 300; count += 20)
        loses_no_frame_to_a_slip(&random, count);
    prefers_the_word_that_lasts(&random);
    const struct cvbs_framing long_word = framing_of("0x1ACFFC1D", 256);
    for (int wrong = 1; wrong <= 4; wrong++) {
        counts_misses(&random, &long_word, wrong);
        counts_misses(&random, &cvbs_framings[CVBS_FRAMING_E1], wrong);
    }
    e1_needs_its_other_frame();
    e1_never_goes_back(&random);
    locks_as_theory_says(&random, 1e-3);
    locks_as_theory_says(&random, 2e-2);
    loses_as_theory_says(&random, 3e-2);
    loses_as_theory_says(&random, 5e-2);
    is_fooled_as_theory_says(&random);
    for (int n = 0; n < 4 * PAYLOAD_COUNT; n++)
        discovers(&random, n % PAYLOAD_COUNT, n < 2 * PAYLOAD_COUNT ? 0 : 5e-3);
    return 0;
}
