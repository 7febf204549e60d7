/* The slots format: its bits as the manual gives them, and mux then demux on seeded random streams. */
#include "link/aligner.h"
#include "link/slots_demux.h"
#include "link/slots_mux.h"
#include "streams.h"

enum { FRAME = CVBS_SLOTS_FRAME_BYTES, LIMIT = CVBS_SLOTS_CHANNELS_LIMIT };
static struct cvbs_error error;
static struct cvbs_scrambler scrambler;

static struct cvbs_buffer mux(const struct cvbs_buffer *channels, struct cvbs_slots_inputs inputs,
                              size_t largest)
{
    struct pieces pieces[LIMIT];
    struct cvbs_buffer stream = {0};
    for (int n = 0; n < inputs.count; n++)
        inputs.sources[n] = in_pieces(&pieces[n], channels[n].bytes, channels[n].size, largest);
    CHECK(cvbs_slots_mux(&inputs, into(&stream), &error));
    return stream;
}

static struct cvbs_slots_losses demux(const struct cvbs_buffer *stream, struct cvbs_buffer *channels)
{
    struct pieces pieces;
    struct cvbs_framing framing = cvbs_framings[CVBS_FRAMING_SLOTS];
    framing.lock = 1;
    framing.verify = cvbs_slots_verify;
    struct cvbs_aligner *aligner = cvbs_aligner_open(
        &(struct cvbs_bit_source){.bytes = in_pieces(&pieces, stream->bytes, stream->size, 3000)},
        &(struct cvbs_aligner_settings){.framings = &framing, .framing_count = 1}, &error);
    struct cvbs_slots_demux *slots = cvbs_slots_demux_open(true, &error);
    struct cvbs_frame frame;
    CHECK(cvbs_aligner_next(aligner, &frame) > 0);
    for (int n = cvbs_slots_demux_start(slots, frame.bytes, &error); n--;)
        CHECK(cvbs_slots_demux_connect(slots, n, (struct cvbs_slots_output){.sink = into(&channels[n])},
                                       &error));
    do
        CHECK(cvbs_slots_demux_push(slots, frame.bytes, &error));
    while (cvbs_aligner_next(aligner, &frame) > 0);
    CHECK(cvbs_slots_demux_flush(slots, &error));
    struct cvbs_slots_losses losses = cvbs_slots_demux_losses(slots);
    cvbs_slots_demux_close(slots);
    cvbs_aligner_close(aligner);
    return losses;
}

static void scrambler_follows_its_recurrence(void)
{
    for (size_t n = 0; n < 8 * sizeof scrambler.bytes; n++) {
        const uint8_t *s = scrambler.bytes;
        CHECK(cvbs_bits_at(s, n) == (n < 16 || (cvbs_bits_at(s, n - 16) ^ cvbs_bits_at(s, n - 14) ^
                                                cvbs_bits_at(s, n - 13) ^ cvbs_bits_at(s, n - 11))));
    }
    CHECK(memcmp(scrambler.bytes, scrambler.bytes + CVBS_SCRAMBLER_PERIOD_BYTES, CVBS_SCRAMBLER_RUN_BYTES) ==
          0);
    for (uint64_t offset = 1; offset < (uint64_t)1 << 40; offset *= 3) {
        uint8_t run[40];
        cvbs_scrambler_make(offset, run, sizeof run);
        CHECK(memcmp(run, cvbs_scrambler_at(&scrambler, offset), sizeof run) == 0);
    }
}

static uint32_t crc32_by_bits(const uint8_t *bytes, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t n = 0; n < 8 * size; n++)
        crc = crc >> 1 ^ ((crc ^ bytes[n / 8] >> n % 8) & 1 ? 0xEDB88320 : 0);
    return ~crc;
}

static void frame_is_as_documented(void)
{
    uint8_t frame[FRAME];
    struct cvbs_slot slot = {CVBS_SLOT_LAST, 2, 5, 3, 0x0102030405, 0xA0B0C0, 0};
    cvbs_slot_pack(&scrambler, &slot, (const uint8_t *)"abc", frame);
    CHECK(crc32_by_bits((const uint8_t *)"123456789", 9) == 0xCBF43926);
    CHECK(cvbs_get_big(frame, 4) == 0xE9E8D720 && cvbs_get_big(frame + 1016, 4) == 0xA0B0C001);
    CHECK(cvbs_get_big(frame + 1020, 4) == crc32_by_bits(frame + 4, 1016));
    for (size_t n = 0; n < 1012; n++)
        frame[4 + n] ^= scrambler.bytes[(0xA0B0C0ULL * 1012 + n) % 65535];
    const uint8_t wanted[1012] = {0x11, 0x10, 0x03, 1, 2, 3, 4, 5, 'a', 'b', 'c'};
    CHECK(memcmp(frame + 4, wanted, sizeof wanted) == 0);

    frame[1019] = 2;
    cvbs_put_big(frame + 1020, crc32_by_bits(frame + 4, 1016), 4);
    struct cvbs_slots_demux *slots = cvbs_slots_demux_open(true, &error);
    CHECK(cvbs_slots_demux_start(slots, frame, &error) == 0 && strstr(error.text, "version 2"));
    cvbs_slots_demux_close(slots);
}

static uint32_t ready_at_random(void *random, uint32_t wanted, double timeout_s)
{
    (void)timeout_s;
    return wanted & (uint32_t)cvbs_random_bits(random);
}

/* Every byte is in its place, or is a zero that has been counted. */
static void check_channels(const struct cvbs_buffer *stream, const struct cvbs_buffer *channels, bool whole)
{
    struct cvbs_buffer out[LIMIT] = {0};
    const struct cvbs_slots_losses losses = demux(stream, out);
    uint64_t wrong = 0;
    for (int c = 0; c < LIMIT; c++) {
        CHECK(out[c].size == channels[c].size || (losses.cut && out[c].size < channels[c].size));
        for (size_t n = 0; n < out[c].size; n++) {
            CHECK(out[c].bytes[n] == channels[c].bytes[n] || out[c].bytes[n] == 0);
            wrong += out[c].bytes[n] != channels[c].bytes[n];
        }
        free(out[c].bytes);
    }
    CHECK(wrong <= losses.filled_bytes && losses.stray_frames == 0);
    CHECK(whole ? !losses.cut && !losses.lost_frames && !losses.filled_bytes
                : losses.cut || losses.lost_frames);
}

static void round_trip(struct cvbs_random *random)
{
    struct cvbs_buffer channels[LIMIT] = {0};
    struct cvbs_slots_inputs inputs = {.count = 1 + (int)below(random, LIMIT)};
    for (int n = 0; n < inputs.count; n++) {
        size_t size = below(random, 2) ? below(random, 20000) : below(random, 3) * CVBS_SLOTS_PAYLOAD_BYTES;
        channels[n] = random_bytes(random, size + (n ? 0 : 20000));
        inputs.weights[n] = (int)below(random, 6);
    }
    struct cvbs_buffer stream = mux(channels, inputs, SIZE_MAX), cut = mux(channels, inputs, 700);
    CHECK(same_bytes(&stream, &cut));
    check_channels(&stream, channels, true);

    inputs.ready = ready_at_random;
    inputs.state = random;
    struct cvbs_buffer halting = mux(channels, inputs, 900);
    check_channels(&halting, channels, true);

    struct cvbs_buffer damaged =
        slipped(&stream, 8 * below(random, 10 * FRAME), 1 + (int)below(random, 20000));
    add_errors(&damaged, 2e-5, random);
    check_channels(&damaged, channels, false);
    for (int n = 0; n < inputs.count; n++)
        free(channels[n].bytes);
    free(stream.bytes);
    free(cut.bytes);
    free(halting.bytes);
    free(damaged.bytes);
}

static void weights_share_the_slots(struct cvbs_random *random)
{
    struct cvbs_buffer one = random_bytes(random, 300000), channels[] = {one, one, one};
    struct cvbs_buffer stream =
        mux(channels, (struct cvbs_slots_inputs){.count = 3, .weights = {5, 2, 1}}, 9999);
    int counts[3] = {0};
    for (int n = 0; n < 80; n++) {
        struct cvbs_slot slot;
        CHECK(cvbs_slot_unpack(&scrambler, stream.bytes + n * FRAME, &slot));
        counts[slot.channel]++;
    }
    CHECK(counts[0] == 50 && counts[1] == 20 && counts[2] == 10);
    CHECK((double)stream.size < 1.025 * 3 * (double)one.size);
    free(one.bytes);
    free(stream.bytes);
}

/* A receiver that joins after hours writes no terabyte of zeros, and follows both counters round. */
static void counters_wrap(void)
{
    struct cvbs_buffer stream = {0}, out = {0};
    for (uint64_t n = 0; n < 4; n++) {
        uint8_t frame[FRAME];
        struct cvbs_slot slot = {CVBS_SLOT_DATA, 0, 1, 2, (1ULL << 40) - 4 + 2 * n, (1 << 24) - 2 + n, 0};
        cvbs_slot_pack(&scrambler, &slot, (const uint8_t *)"abcdefgh" + 2 * n, frame);
        CHECK(collect(&stream, frame, FRAME, &error));
    }
    struct cvbs_slots_losses losses = demux(&stream, &out);
    CHECK(out.size == 8 && memcmp(out.bytes, "abcdefgh", 8) == 0);
    CHECK(losses.skipped_bytes == (1ULL << 40) - 4 && losses.lost_frames == (1 << 24) - 2);
    free(stream.bytes);
    free(out.bytes);
}

int main(void)
{
    struct cvbs_random random = {1};
    cvbs_scrambler_start(&scrambler);
    scrambler_follows_its_recurrence();
    frame_is_as_documented();
    for (int n = 0; n < 40; n++)
        round_trip(&random);
    weights_share_the_slots(&random);
    counters_wrap();
    return 0;
}
