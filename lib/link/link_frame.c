#include "link/link_frame.h"

#include "link/scrambler.h"

enum {
    CHECK_POLYNOMIAL = 0x13, /* x^4 + x + 1 */
    /* Added to the check bits, these name version 1 and its mode. */
    KEY_SCRAMBLED = 0x1,
    KEY_PLAIN = 0xE,
    KEY_OPENING = 0x6,       /* added to either */
    SPARE_ERRORS_LIMIT = 24, /* of 128; random bits have 64, give or take 6 */
    STEP_LIMIT_FRAMES = 16,  /* between frames that prove a lock, some of which may have been lost */
};

static unsigned check_of(int index)
{
    unsigned rest = (unsigned)index << 4;
    for (int bit = 15; bit >= 4; bit--)
        if (rest >> bit & 1)
            rest ^= (unsigned)CHECK_POLYNOMIAL << (bit - 4);
    return rest;
}

unsigned cvbs_link_header_bits(struct cvbs_link_header header)
{
    unsigned half = header.index % 2, line = header.index / 2 % CVBS_LINK_SIDE;
    unsigned picture = header.index / CVBS_LINK_PICTURE_FRAMES;
    unsigned check = check_of(header.index) ^ (header.scrambled ? KEY_SCRAMBLED : KEY_PLAIN) ^
                     (header.opening ? KEY_OPENING : 0);
    return half << 15 | picture << 12 | check << 8 | line;
}

bool cvbs_link_header_read(const uint8_t *frame, struct cvbs_link_header *header)
{
    header->index = (frame[1] >> 4 & 7) * CVBS_LINK_PICTURE_FRAMES + 2 * frame[2] + (frame[1] >> 7);
    unsigned key = check_of(header->index) ^ (frame[1] & 0xFU);
    header->opening = header->index == 0 && key != KEY_SCRAMBLED && key != KEY_PLAIN;
    key ^= header->opening ? KEY_OPENING : 0;
    header->scrambled = key == KEY_SCRAMBLED;
    return key == KEY_SCRAMBLED || key == KEY_PLAIN;
}

int cvbs_link_spare_errors(const uint8_t *body)
{
    int errors = 0;
    for (int n = 1; n < CVBS_LINK_BODY_BYTES; n++)
        errors += body[n] >> 7;
    return errors;
}

bool cvbs_link_body_fits(const uint8_t *body)
{
    return cvbs_link_spare_errors(body) <= SPARE_ERRORS_LIMIT;
}

static bool fits_scrambled(const uint8_t *frame, int index)
{
    uint8_t body[CVBS_LINK_BODY_BYTES];
    cvbs_scrambler_make(cvbs_link_scrambler_offset(index), body, sizeof body);
    cvbs_scramble(frame + CVBS_LINK_BODY_AT, body, sizeof body, body);
    return cvbs_link_body_fits(body);
}

bool cvbs_link_verify(struct cvbs_bit_window *window, struct cvbs_candidate candidate, int lock)
{
    const size_t count = (size_t)8 * CVBS_LINK_FRAME_BYTES;
    int in_order = 0, previous = 0;
    for (int n = 0; n < lock; n++, candidate.position += count) {
        uint8_t frame[CVBS_LINK_FRAME_BYTES + 8];
        struct cvbs_link_header header;
        if (!cvbs_bit_window_need(window, candidate.position + count))
            return false;
        cvbs_bit_window_copy(window, candidate.position, count, candidate.inverted, frame);
        if (!cvbs_link_header_read(frame, &header))
            continue;
        if (header.scrambled && fits_scrambled(frame, header.index))
            return true;
        int step = n ? cvbs_link_frames_between(previous, header.index) : 1;
        in_order += !header.scrambled && step >= 1 && step <= STEP_LIMIT_FRAMES &&
                    cvbs_link_body_fits(frame + CVBS_LINK_BODY_AT);
        previous = header.index;
    }
    return in_order == lock;
}
