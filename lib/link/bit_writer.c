#include "link/bit_writer.h"

#include "dsp/bits.h"
#include "dsp/maths.h"

/* Byte n of the product holds all eight bits; the mask leaves one, and the sum carries it to the top. */
static uint64_t spread_byte(uint8_t byte)
{
    uint64_t picked = byte * 0x0101010101010101U & 0x8040201008040201U;
    return (picked + 0x7F7F7F7F7F7F7F7FU) >> 7 & 0x0101010101010101U;
}

static void unpack(const uint8_t *bytes, size_t count, uint8_t *out)
{
    size_t n = 0;
    for (; n + 8 <= count; n += 8)
        cvbs_bits_store(out + n, spread_byte(bytes[n / 8]));
    for (; n < count; n++)
        out[n] = (uint8_t)cvbs_bits_at(bytes, n);
}

bool cvbs_bit_writer_frame(struct cvbs_bit_writer *writer, const uint8_t *bytes, size_t count,
                           struct cvbs_error *error)
{
    for (size_t done = 0; done < count; done += CVBS_BATCH_BYTES) {
        size_t bits = CVBS_MIN(count - done, (size_t)CVBS_BATCH_BYTES);
        size_t size = writer->unpacked ? bits : (bits + 7) / 8;
        uint8_t *out = cvbs_batch_append(&writer->batch, size, error);
        if (!out)
            return false;
        if (writer->unpacked)
            unpack(bytes + done / 8, bits, out);
        else
            memcpy(out, bytes + done / 8, size);
    }
    return true;
}

static bool release_byte(struct cvbs_bit_writer *writer, struct cvbs_error *error)
{
    uint8_t *out = cvbs_batch_append(&writer->batch, 1, error);
    if (out)
        *out = writer->held;
    writer->held = 0;
    writer->held_count = 0;
    return out != NULL;
}

bool cvbs_bit_writer_bits(struct cvbs_bit_writer *writer, const uint8_t *bits, size_t count,
                          struct cvbs_error *error)
{
    const int per_byte = writer->unpacked ? 1 : 8;
    for (size_t n = 0; n < count; n++) {
        writer->held = (uint8_t)(writer->held << 1 | bits[n]);
        if (++writer->held_count == per_byte && !release_byte(writer, error))
            return false;
    }
    return true;
}

bool cvbs_bit_writer_finish(struct cvbs_bit_writer *writer, struct cvbs_error *error)
{
    writer->held = (uint8_t)(writer->held << (8 - writer->held_count));
    return (writer->held_count == 0 || release_byte(writer, error)) &&
           cvbs_batch_flush(&writer->batch, error);
}
