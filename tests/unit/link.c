/* The picture and sound link, from sender to receiver through seeded faults. */
#include "link/link_demux.h"
#include "link/link_mux.h"
#include "link/mulaw.h"
#include "link/scrambler.h"
#include "streams.h"

enum { FRAME = 132, FRAMES = 512, HALF = 128, PIXELS = 256 * 256, RANDOM_PIXELS = -1 };
static struct cvbs_error error;

struct sent {
    struct cvbs_buffer stream, pixels; /* as they should come out */
};

struct received {
    struct cvbs_buffer pixels, sound;
    struct cvbs_link_losses losses;
    struct cvbs_alignment alignment;
};

static struct sent send(int count, int grey, bool plain, struct cvbs_random *random)
{
    struct sent sent = {.pixels = random_bytes(random, (size_t)count * PIXELS)};
    if (grey != RANDOM_PIXELS)
        memset(sent.pixels.bytes, grey, sent.pixels.size);
    struct cvbs_link_mux *mux = cvbs_link_mux_open(
        &(struct cvbs_link_settings){.word = CVBS_LINK_WORD, .plain = plain}, into(&sent.stream), &error);
    for (int n = 0; n < count; n++) {
        struct cvbs_picture picture = {256, 256, CVBS_GREY, 8, .data = sent.pixels.bytes + n * PIXELS};
        CHECK(cvbs_link_mux_send(mux, &picture, &error));
    }
    cvbs_link_mux_close(mux);
    for (size_t n = 0; n < sent.pixels.size; n++)
        sent.pixels.bytes[n] = (uint8_t)((sent.pixels.bytes[n] & 0xFE) | sent.pixels.bytes[n] >> 7);
    CHECK(sent.stream.size == (size_t)count * 67584);
    return sent;
}

static bool collect_picture(void *buffer, const struct cvbs_picture *picture, struct cvbs_error *failure)
{
    return collect(buffer, picture->data, cvbs_picture_bytes(picture), failure);
}

static struct received receive(const struct cvbs_buffer *stream)
{
    struct received got = {0};
    struct pieces pieces;
    struct cvbs_aligner *aligner = cvbs_aligner_open(
        &(struct cvbs_bit_source){.bytes = in_pieces(&pieces, stream->bytes, stream->size, 5000)},
        &(struct cvbs_aligner_settings){.framings = cvbs_framings, .framing_count = CVBS_FRAMING_OWN_COUNT},
        &error);
    struct cvbs_link_demux *demux = cvbs_link_demux_open(
        (struct cvbs_picture_sink){collect_picture, &got.pixels}, into(&got.sound), &error);
    for (struct cvbs_frame frame; cvbs_aligner_next(aligner, &frame) > 0;)
        CHECK(cvbs_link_demux_push(demux, &frame, &error));
    CHECK(cvbs_link_demux_finish(demux, &error));
    got.losses = cvbs_link_demux_losses(demux);
    got.alignment = cvbs_aligner_state(aligner);
    CHECK(got.sound.size * PIXELS == got.pixels.size * 2 * FRAMES);
    cvbs_link_demux_close(demux);
    cvbs_aligner_close(aligner);
    return got;
}

static void release(struct sent *sent, struct received *got)
{
    free(sent->stream.bytes);
    free(sent->pixels.bytes);
    free(got->pixels.bytes);
    free(got->sound.bytes);
}

static bool half_line_arrived(const struct sent *sent, const struct received *got, size_t frame)
{
    return memcmp(sent->pixels.bytes + frame * HALF, got->pixels.bytes + frame * HALF, HALF) == 0;
}

static void has_the_numbers_of_the_hardware(struct cvbs_random *random)
{
    CHECK(CVBS_LINK_BIT_HZ == 8448000 && 8 * CVBS_LINK_FRAME_BYTES == 1056 && CVBS_LINK_PICTURE_S == 0.064);
    struct sent sent = send(9, RANDOM_PIXELS, true, random);
    for (size_t n = 0; n < 9 * FRAMES; n++) {
        const uint8_t *frame = sent.stream.bytes + n * FRAME;
        CHECK(frame[0] == 0xB8 && frame[1] >> 7 == n % 2 && (frame[1] >> 4 & 7) == n / FRAMES % 8);
        CHECK(frame[2] == n / 2 % 256 && frame[3] == 0xFF);
        for (size_t x = 0; x < HALF; x++)
            CHECK(frame[4 + x] == sent.pixels.bytes[n * HALF + x] >> 1);
    }
    CHECK(sent.stream.bytes[1] == 0x08 && sent.stream.bytes[8 * FRAMES * FRAME + 1] == 0x0E &&
          sent.stream.bytes[FRAME + 1] == 0x8D);
    release(&sent, &(struct received){0});
}

/* No two frames of a cycle can be taken for each other, nor a scrambled one for a plain one. */
static void spare_bits_tell_frames_apart(void)
{
    static struct cvbs_scrambler scrambler;
    cvbs_scrambler_start(&scrambler);
    /* The sum of two stretches of the sequence is a third, so it is enough to look at every stretch. */
    for (uint64_t offset = 0; offset < CVBS_SCRAMBLER_PERIOD_BYTES; offset++)
        CHECK(!cvbs_link_body_fits(cvbs_scrambler_at(&scrambler, offset)));
}

static void places_what_arrives(struct cvbs_random *random, bool plain, double loss)
{
    struct sent sent = send(10, RANDOM_PIXELS, plain, random);
    struct cvbs_buffer kept = {0};
    bool arrived[10 * FRAMES];
    const size_t late = loss ? below(random, 400) : 0, outage = loss ? 900 + below(random, 3000) : 0;
    uint64_t lost = 0;
    for (size_t n = 0; n < CVBS_COUNT(arrived); n++) {
        arrived[n] = n >= late && (n < 900 || n >= outage) && cvbs_random_uniform(random) >= loss;
        lost += !arrived[n];
        CHECK(!arrived[n] || collect(&kept, sent.stream.bytes + n * FRAME, FRAME, &error));
    }
    struct received got = receive(&kept);
    CHECK(got.pixels.size == sent.pixels.size && got.losses.lost_frames == lost);
    for (size_t n = 0; n < CVBS_COUNT(arrived); n++)
        CHECK(!arrived[n] || half_line_arrived(&sent, &got, n));
    release(&sent, &got);
    free(kept.bytes);
}

static void keeps_time_through_long_noise(struct cvbs_random *random, bool plain)
{
    struct sent sent = send(21, RANDOM_PIXELS, plain, random);
    struct cvbs_buffer noise = random_bytes(random, (size_t)9000 * FRAME);
    memcpy(sent.stream.bytes + 700 * FRAME, noise.bytes, noise.size);
    struct received got = receive(&sent.stream);
    CHECK(got.pixels.size == sent.pixels.size && got.losses.lost_frames == 9000);
    CHECK(half_line_arrived(&sent, &got, 9700));
    release(&sent, &got);
    free(noise.bytes);
}

static void survives_damaged_headers_and_repeats(struct cvbs_random *random, bool plain)
{
    struct sent sent = send(2, RANDOM_PIXELS, plain, random);
    for (size_t n = 10; n < 1000; n += 3)
        cvbs_put_big(sent.stream.bytes + n * FRAME + 1, cvbs_random_bits(random), 2);
    struct cvbs_buffer repeated = slipped(&sent.stream, 8 * FRAME * 1010, -8 * FRAME * 2);
    struct received got = receive(&repeated);
    CHECK(same_bytes(&got.pixels, &sent.pixels) && got.losses.lost_frames == 0);
    release(&sent, &got);
    free(repeated.bytes);
}

static void holds_lock_in_errors(struct cvbs_random *random, int grey, bool plain)
{
    struct sent sent = send(196, grey, plain, random); /* 100,352 frames */
    add_errors(&sent.stream, 1e-3, random);
    struct received got = receive(&sent.stream);
    CHECK(got.alignment.losses == 0 && got.losses.lost_frames <= 6 && got.pixels.size == sent.pixels.size);
    CHECK_NEAR((double)got.alignment.word_errors / (double)got.alignment.word_bits, 1e-3, 1.5e-4);
    CHECK_NEAR((double)got.losses.spare_errors / (double)got.losses.spare_bits, 1e-3, 5e-5);
    size_t wrong = 0;
    for (size_t n = 0; n < got.pixels.size; n++)
        wrong += got.pixels.bytes[n] != sent.pixels.bytes[n];
    CHECK_NEAR((double)wrong / (double)got.pixels.size, 7e-3, 3e-4);
    release(&sent, &got);
}

static void recovers_from_a_slip(struct cvbs_random *random, int grey, bool plain)
{
    struct sent sent = send(1, grey, plain, random);
    const size_t frame = 20 + below(random, 450);
    const int count = (1 + (int)below(random, below(random, 2) ? 2 : 40)) * (below(random, 2) ? 1 : -1);
    struct cvbs_buffer bits = slipped(&sent.stream, 8 * FRAME * frame + below(random, 8 * FRAME), count);
    struct received got = receive(&bits);
    CHECK(got.pixels.size == PIXELS && got.alignment.slips == 1 && got.losses.lost_frames <= 5);
    for (size_t n = 0; n < FRAMES; n++)
        CHECK(half_line_arrived(&sent, &got, n) || (n >= frame && n < frame + 5));
    release(&sent, &got);
    free(bits.bytes);
}

/* A still picture is mended from the one before, a changed one from its own neighbours. */
static void conceals(struct cvbs_random *random)
{
    struct sent dark = send(2, 40, false, random), light = send(3, 201, false, random);
    memcpy(light.stream.bytes, dark.stream.bytes, dark.stream.size);
    memcpy(light.pixels.bytes, dark.pixels.bytes, dark.pixels.size);
    struct cvbs_buffer once = slipped(&light.stream, 8 * FRAME * 1200, 8 * FRAME * 5);
    struct cvbs_buffer twice = slipped(&once, 8 * FRAME * 600, 8 * FRAME * 300);
    memset(twice.bytes + 100 * FRAME + 60, 0xA5, 50);
    struct received got = receive(&twice);
    CHECK(same_bytes(&got.pixels, &light.pixels) && got.losses.lost_frames == 305);
    CHECK(got.losses.damaged_frames == 1);
    release(&dark, &(struct received){0});
    release(&light, &got);
    free(once.bytes);
    free(twice.bytes);
}

static void sends_the_newest_picture(void)
{
    static uint8_t pixels[PIXELS];
    struct cvbs_buffer stream = {0};
    struct cvbs_link_mux *mux =
        cvbs_link_mux_open(&(struct cvbs_link_settings){.plain = true}, into(&stream), &error);
    for (int n = 0; n < 25; n++) {
        struct cvbs_picture picture = {
            256, 256, CVBS_GREY, 8, pixels, .rate_hz = {25, 1}, .time_s = n * 0.04};
        memset(pixels, 2 * n, PIXELS);
        CHECK(cvbs_link_mux_follow(mux).write(mux, &picture, &error));
    }
    CHECK(cvbs_link_mux_sent(mux).pictures == 16);
    for (int n = 0; n < 16; n++)
        CHECK(stream.bytes[n * FRAMES * FRAME + 4] == n * 64 / 40);
    cvbs_link_mux_close(mux);
    free(stream.bytes);
}

static void codes_sound_as_g711(void)
{
    CHECK(cvbs_mulaw_decode(0x80) == 32124 && cvbs_mulaw_decode(0x00) == -32124 &&
          cvbs_mulaw_decode(0xFF) == 0);
    for (int sample = INT16_MIN; sample <= INT16_MAX; sample++)
        CHECK(abs(cvbs_mulaw_decode(cvbs_mulaw_encode(sample)) - sample) <= abs(sample) / 32 + 5);
}

int main(void)
{
    struct cvbs_random random = {1};
    /* The last imitates the word in every pixel, which is what scrambling is for. */
    const int greys[] = {0, 255, 128, RANDOM_PIXELS, CVBS_LINK_WORD};
    has_the_numbers_of_the_hardware(&random);
    spare_bits_tell_frames_apart();
    for (int plain = 0; plain <= 1; plain++) {
        for (int percent = 0; percent <= 40; percent += 10)
            places_what_arrives(&random, plain, percent / 100.0);
        keeps_time_through_long_noise(&random, plain);
        survives_damaged_headers_and_repeats(&random, plain);
        holds_lock_in_errors(&random, plain ? RANDOM_PIXELS : 0, plain);
        for (size_t n = 0; n < 100; n++)
            recovers_from_a_slip(&random, greys[n % (CVBS_COUNT(greys) - plain)], plain);
    }
    conceals(&random);
    sends_the_newest_picture();
    codes_sound_as_g711();
    return 0;
}
