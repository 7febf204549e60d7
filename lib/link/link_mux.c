#include "link/link_mux.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "dsp/memory.h"
#include "link/mulaw.h"
#include "link/scrambler.h"
#include "video/scale.h"

#define TIE_S 1e-3 /* a picture that starts this little after its turn still counts as the newest */

struct cvbs_link_mux {
    struct cvbs_link_settings settings;
    struct cvbs_sink sink;
    _Atomic int64_t pictures;
    _Atomic uint64_t clipped;
    struct cvbs_picture scaled;
    struct cvbs_scrambler scrambler;
    uint8_t frames[CVBS_LINK_PICTURE_FRAMES][CVBS_LINK_FRAME_BYTES];
};

struct cvbs_link_mux *cvbs_link_mux_open(const struct cvbs_link_settings *settings, struct cvbs_sink sink,
                                         struct cvbs_error *error)
{
    struct cvbs_link_mux *mux = cvbs_allocate(1, sizeof *mux, error);
    if (!mux)
        return NULL;
    mux->settings = *settings;
    mux->sink = sink;
    mux->scaled = (struct cvbs_picture){
        .width = CVBS_LINK_SIDE, .height = CVBS_LINK_SIDE, .pixels = CVBS_GREY, .depth = 8};
    cvbs_scrambler_start(&mux->scrambler);
    if (cvbs_picture_allocate(&mux->scaled, error))
        return mux;
    free(mux);
    return NULL;
}

void cvbs_link_mux_close(struct cvbs_link_mux *mux)
{
    if (mux)
        cvbs_picture_free(&mux->scaled);
    free(mux);
}

static const uint8_t *pixels_of(struct cvbs_link_mux *mux, const struct cvbs_picture *picture,
                                struct cvbs_error *error)
{
    if (picture->width == CVBS_LINK_SIDE && picture->height == CVBS_LINK_SIDE &&
        picture->pixels == CVBS_GREY && picture->depth == 8)
        return picture->data;
    return cvbs_scale_picture(picture, &mux->scaled, error) ? mux->scaled.data : NULL;
}

static bool read_sound(struct cvbs_link_mux *mux, int16_t *samples, struct cvbs_error *error)
{
    float levels[CVBS_LINK_PICTURE_FRAMES] = {0};
    if (mux->settings.sound) {
        ptrdiff_t got = cvbs_wave_fill(mux->settings.sound, levels, CVBS_LINK_PICTURE_FRAMES, error);
        if (got < 0)
            return false;
        if (got < CVBS_LINK_PICTURE_FRAMES)
            mux->settings.sound = NULL;
    }
    mux->clipped += cvbs_samples_from_volts(CVBS_S16, levels, CVBS_LINK_PICTURE_FRAMES, samples);
    return true;
}

static void pack_frame(const struct cvbs_link_mux *mux, int index, int16_t sound, const uint8_t *pixels,
                       uint8_t *frame)
{
    unsigned header = cvbs_link_header_bits(
        (struct cvbs_link_header){index, !mux->settings.plain, !index && !mux->pictures});
    uint8_t *body = frame + CVBS_LINK_BODY_AT;
    frame[0] = mux->settings.word;
    frame[1] = (uint8_t)(header >> 8);
    frame[2] = (uint8_t)header;
    body[0] = cvbs_mulaw_encode(sound);
    for (int n = 0; n < CVBS_LINK_FRAME_PIXELS; n++)
        body[1 + n] = pixels[n] >> 1;
    if (!mux->settings.plain)
        cvbs_scramble(body, cvbs_scrambler_at(&mux->scrambler, cvbs_link_scrambler_offset(index)),
                      CVBS_LINK_BODY_BYTES, body);
}

bool cvbs_link_mux_send(struct cvbs_link_mux *mux, const struct cvbs_picture *picture,
                        struct cvbs_error *error)
{
    int16_t sound[CVBS_LINK_PICTURE_FRAMES];
    const uint8_t *pixels = pixels_of(mux, picture, error);
    if (!pixels || !read_sound(mux, sound, error))
        return false;
    const int first = (int)(mux->pictures * CVBS_LINK_PICTURE_FRAMES % CVBS_LINK_CYCLE_FRAMES);
    for (int n = 0; n < CVBS_LINK_PICTURE_FRAMES; n++)
        pack_frame(mux, first + n, sound[n], pixels + n * CVBS_LINK_FRAME_PIXELS, mux->frames[n]);
    mux->pictures++;
    return mux->sink.write(mux->sink.state, mux->frames, sizeof mux->frames, error);
}

static bool follow(void *state, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    struct cvbs_link_mux *mux = state;
    const double end_s = picture->time_s + 1 / cvbs_ratio_value(picture->rate_hz) - TIE_S;
    const int64_t limit = mux->settings.picture_limit ? mux->settings.picture_limit : INT64_MAX;
    while (mux->pictures < limit && (double)mux->pictures * CVBS_LINK_PICTURE_S < end_s)
        if (!cvbs_link_mux_send(mux, picture, error))
            return false;
    return true;
}

struct cvbs_picture_sink cvbs_link_mux_follow(struct cvbs_link_mux *mux)
{
    return (struct cvbs_picture_sink){.write = follow, .state = mux};
}

struct cvbs_link_sent cvbs_link_mux_sent(const struct cvbs_link_mux *mux)
{
    return (struct cvbs_link_sent){mux->pictures, mux->clipped};
}
