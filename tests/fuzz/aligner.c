/* The first bytes make a framing, and the rest is aligned to it, whole and in pieces. Both must agree. */
#include "link/aligner.h"
#include "../unit/streams.h"

enum { SETTINGS_BYTES = 8 };

static struct cvbs_framing framing_from(const uint8_t *data)
{
    struct cvbs_framing framing = cvbs_framings[data[0] % CVBS_FRAMING_COUNT];
    if (!framing.verify && !framing.alternate.bits) {
        framing.word.bits = 1 + data[1] % 64;
        framing.word.mask = cvbs_bits_first(framing.word.bits) & ~((uint64_t)data[2] << 55);
        framing.word.value = data[3] * 0x0101010101010101U & framing.word.mask;
        framing.frame_bits = framing.word.bits + data[4];
    }
    framing.lock = 1 + data[5] % 8;
    framing.lose = 1 + data[5] / 8;
    framing.errors = data[6] % 4;
    framing.polarity = data[6] / 4 % 3;
    return framing;
}

static uint64_t digest_of_frames(const uint8_t *data, size_t size, size_t largest)
{
    struct cvbs_error error;
    struct pieces pieces;
    const struct cvbs_framing framings[] = {framing_from(data), cvbs_framings[CVBS_FRAMING_SLOTS]};
    struct cvbs_bit_source source = {
        .bytes = in_pieces(&pieces, data + SETTINGS_BYTES, size - SETTINGS_BYTES, largest),
        .unpacked = data[7] == 0xFF,
        .picked = data[7] % 2 ? data[7] : 0};
    struct cvbs_aligner_settings settings = {.framings = framings,
                                             .framing_count = framings->one_candidate ? 1 : 2};
    struct cvbs_aligner *aligner = cvbs_aligner_open(&source, &settings, &error);
    uint64_t digest = 0, next = 0;
    struct cvbs_frame frame;
    int got = 0;
    while (aligner && (got = cvbs_aligner_next(aligner, &frame)) > 0) {
        CHECK(frame.position >= next && frame.position + frame.bits <= 8 * size);
        next = frame.position + 1;
        digest = digest * 31 + frame.position + frame.bytes[(frame.bits - 1) / 8];
    }
    cvbs_aligner_close(aligner);
    return got < 0 ? 0 : digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size >= SETTINGS_BYTES)
        CHECK(digest_of_frames(data, size, SIZE_MAX) == digest_of_frames(data, size, 40));
    return 0;
}
