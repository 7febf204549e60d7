/* One frame of the slots multiplex, which carries a piece of one channel. cvbs-formats(5) has every bit. */
#ifndef CVBS_LINK_SLOTS_FRAME_H
#define CVBS_LINK_SLOTS_FRAME_H

#include "link/framing.h"
#include "link/scrambler.h"

/* It cannot overlap itself, and no side lobe of its autocorrelation passes 4. */
#define CVBS_SLOTS_WORD 0xE9E8D720U

enum {
    CVBS_SLOTS_VERSION = 1,
    CVBS_SLOTS_FRAME_BYTES = 1024,
    CVBS_SLOTS_PAYLOAD_BYTES = 1004,
    CVBS_SLOTS_CHANNELS_LIMIT = 32,
    CVBS_SLOTS_SEQUENCE_BITS = 24,
    CVBS_SLOTS_OFFSET_BITS = 40,
    CVBS_SLOTS_LENGTH_BYTES = 8, /* of each channel in the closing frame */
};

enum cvbs_slot_kind {
    CVBS_SLOT_DATA,
    CVBS_SLOT_LAST,    /* the channel ends with this piece */
    CVBS_SLOT_CLOSING, /* the stream ends; the payload is every channel's length */
};

struct cvbs_slot {
    enum cvbs_slot_kind kind;
    int channel, channel_count; /* the channel counts from 0 */
    size_t size;                /* of the payload */
    uint64_t offset, sequence;  /* both wrap on the wire */
    int version;                /* as read */
};

void cvbs_slot_pack(const struct cvbs_scrambler *scrambler, const struct cvbs_slot *slot,
                    const uint8_t *payload, uint8_t *frame);

/* False where the CRC is wrong or the fields make no sense. Of another version, only that is read. */
bool cvbs_slot_unpack(const struct cvbs_scrambler *scrambler, const uint8_t *frame, struct cvbs_slot *slot);
void cvbs_slot_payload(const struct cvbs_scrambler *scrambler, const uint8_t *frame,
                       const struct cvbs_slot *slot, uint8_t *out);

/* For a framing: the CRC of the candidate's first frame is right. */
bool cvbs_slots_verify(struct cvbs_bit_window *window, struct cvbs_candidate candidate, int lock);

#endif
