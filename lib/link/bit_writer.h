/* Bits to a sink, packed or one a byte. */
#ifndef CVBS_LINK_BIT_WRITER_H
#define CVBS_LINK_BIT_WRITER_H

#include "dsp/batch.h"

/* Set the batch's sink and `unpacked`, and zero the rest. */
struct cvbs_bit_writer {
    struct cvbs_batch batch;
    bool unpacked;
    int held_count;
    uint8_t held;
};

/* Packed bits that start a byte of the output. Packed, the last byte goes out whole. */
bool cvbs_bit_writer_frame(struct cvbs_bit_writer *writer, const uint8_t *bytes, size_t count,
                           struct cvbs_error *error);
/* Bits given one a byte, which go on from those before. */
bool cvbs_bit_writer_bits(struct cvbs_bit_writer *writer, const uint8_t *bits, size_t count,
                          struct cvbs_error *error);
/* Fills the last byte with zeros, and flushes. */
bool cvbs_bit_writer_finish(struct cvbs_bit_writer *writer, struct cvbs_error *error);

#endif
