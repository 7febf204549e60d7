#include "link/slots_frame.h"

#include <libdeflate.h>

enum {
    HEADER_AT = 4,
    PAYLOAD_AT = 12,
    SEQUENCE_AT = PAYLOAD_AT + CVBS_SLOTS_PAYLOAD_BYTES,
    VERSION_AT = SEQUENCE_AT + 3,
    CRC_AT = VERSION_AT + 1,
    SCRAMBLED_BYTES = SEQUENCE_AT - HEADER_AT,
};

/* Where the header's fields end, counted from its last bit. */
enum { KIND_SHIFT = 60, CHANNEL_SHIFT = 55, COUNT_SHIFT = 50, SIZE_SHIFT = CVBS_SLOTS_OFFSET_BITS };

static uint64_t low_bits(uint64_t value, int count)
{
    return value & ~(UINT64_MAX << count);
}

static uint32_t load32(const uint8_t *bytes)
{
    uint32_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return be32toh(value);
}

static void store32(uint8_t *bytes, uint32_t value)
{
    value = htobe32(value);
    memcpy(bytes, &value, sizeof value);
}

static uint32_t crc_of(const uint8_t *frame)
{
    return libdeflate_crc32(0, frame + HEADER_AT, CRC_AT - HEADER_AT);
}

static const uint8_t *sequence_of(const struct cvbs_scrambler *scrambler, const struct cvbs_slot *slot)
{
    return cvbs_scrambler_at(scrambler, low_bits(slot->sequence, CVBS_SLOTS_SEQUENCE_BITS) * SCRAMBLED_BYTES);
}

void cvbs_slot_pack(const struct cvbs_scrambler *scrambler, const struct cvbs_slot *slot,
                    const uint8_t *payload, uint8_t *frame)
{
    const uint8_t *sequence = sequence_of(scrambler, slot), *later = sequence + PAYLOAD_AT - HEADER_AT;
    uint64_t header = (uint64_t)slot->kind << KIND_SHIFT | (uint64_t)slot->channel << CHANNEL_SHIFT |
                      (uint64_t)(slot->channel_count - 1) << COUNT_SHIFT |
                      (uint64_t)slot->size << SIZE_SHIFT | low_bits(slot->offset, CVBS_SLOTS_OFFSET_BITS);
    store32(frame, CVBS_SLOTS_WORD);
    cvbs_bits_store(frame + HEADER_AT, header ^ cvbs_bits_peek(sequence, 0));
    cvbs_scramble(payload, later, slot->size, frame + PAYLOAD_AT);
    memcpy(frame + PAYLOAD_AT + slot->size, later + slot->size, CVBS_SLOTS_PAYLOAD_BYTES - slot->size);
    store32(frame + SEQUENCE_AT, (uint32_t)slot->sequence << 8 | CVBS_SLOTS_VERSION);
    store32(frame + CRC_AT, crc_of(frame));
}

bool cvbs_slot_unpack(const struct cvbs_scrambler *scrambler, const uint8_t *frame, struct cvbs_slot *slot)
{
    if (load32(frame + CRC_AT) != crc_of(frame))
        return false;
    *slot = (struct cvbs_slot){.sequence = load32(frame + SEQUENCE_AT) >> 8, .version = frame[VERSION_AT]};
    if (slot->version != CVBS_SLOTS_VERSION)
        return true;
    uint64_t header = cvbs_bits_peek(frame + HEADER_AT, 0) ^ cvbs_bits_peek(sequence_of(scrambler, slot), 0);
    if (header >> KIND_SHIFT > CVBS_SLOT_CLOSING)
        return false;
    slot->kind = (enum cvbs_slot_kind)(header >> KIND_SHIFT);
    slot->channel = (int)low_bits(header >> CHANNEL_SHIFT, KIND_SHIFT - CHANNEL_SHIFT);
    slot->channel_count = (int)low_bits(header >> COUNT_SHIFT, CHANNEL_SHIFT - COUNT_SHIFT) + 1;
    slot->size = low_bits(header >> SIZE_SHIFT, COUNT_SHIFT - SIZE_SHIFT);
    slot->offset = low_bits(header, CVBS_SLOTS_OFFSET_BITS);
    if (slot->kind == CVBS_SLOT_CLOSING)
        return slot->size == (size_t)slot->channel_count * CVBS_SLOTS_LENGTH_BYTES;
    return slot->channel < slot->channel_count && slot->size <= CVBS_SLOTS_PAYLOAD_BYTES;
}

void cvbs_slot_payload(const struct cvbs_scrambler *scrambler, const uint8_t *frame,
                       const struct cvbs_slot *slot, uint8_t *out)
{
    cvbs_scramble(frame + PAYLOAD_AT, sequence_of(scrambler, slot) + PAYLOAD_AT - HEADER_AT, slot->size, out);
}

bool cvbs_slots_verify(struct cvbs_bit_window *window, struct cvbs_candidate candidate, int lock)
{
    (void)lock;
    const size_t count = (size_t)8 * CVBS_SLOTS_FRAME_BYTES;
    uint8_t frame[CVBS_SLOTS_FRAME_BYTES + 8];
    if (!cvbs_bit_window_need(window, candidate.position + count))
        return false;
    cvbs_bit_window_copy(window, candidate.position, count, candidate.inverted, frame);
    return load32(frame + CRC_AT) == crc_of(frame);
}
