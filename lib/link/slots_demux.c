#include "link/slots_demux.h"

#include <stdlib.h>

#include "dsp/batch.h"
#include "dsp/maths.h"
#include "dsp/memory.h"

struct channel {
    struct cvbs_batch *batch; /* NULL where it is passed over */
    void (*end)(void *state);
    uint64_t offset;
    bool started, ended;
};

struct cvbs_slots_demux {
    bool fill, started;
    int channel_count;
    uint64_t sequence; /* that is due */
    struct cvbs_slots_losses losses;
    struct channel channels[CVBS_SLOTS_CHANNELS_LIMIT];
    struct cvbs_scrambler scrambler;
};

struct cvbs_slots_demux *cvbs_slots_demux_open(bool fill, struct cvbs_error *error)
{
    struct cvbs_slots_demux *demux = cvbs_allocate(1, sizeof *demux, error);
    if (demux) {
        demux->fill = fill;
        demux->losses.cut = true;
        cvbs_scrambler_start(&demux->scrambler);
    }
    return demux;
}

void cvbs_slots_demux_close(struct cvbs_slots_demux *demux)
{
    for (int n = 0; demux && n < CVBS_SLOTS_CHANNELS_LIMIT; n++)
        free(demux->channels[n].batch);
    free(demux);
}

int cvbs_slots_demux_start(struct cvbs_slots_demux *demux, const uint8_t *frame, struct cvbs_error *error)
{
    struct cvbs_slot slot;
    if (!cvbs_slot_unpack(&demux->scrambler, frame, &slot))
        return cvbs_fail(error, "the first slots frame makes no sense");
    if (slot.version != CVBS_SLOTS_VERSION)
        return cvbs_fail(error, "slots of version %d cannot be read; get a newer tdmdemux", slot.version);
    return demux->channel_count = slot.channel_count;
}

bool cvbs_slots_demux_connect(struct cvbs_slots_demux *demux, int channel, struct cvbs_slots_output output,
                              struct cvbs_error *error)
{
    struct cvbs_batch *batch = cvbs_allocate(1, sizeof *batch, error);
    if (batch)
        batch->sink = output.sink;
    demux->channels[channel] = (struct channel){.batch = batch, .end = output.end};
    return batch != NULL;
}

/* How far a counter of so many bits is ahead of what is due;
 * negative if it is behind, unless it is the first. */
static int64_t lead(uint64_t counter, uint64_t due, int bits, bool first)
{
    const uint64_t range = (uint64_t)1 << bits, ahead = (counter - due) % range;
    return first || ahead < range / 2 ? (int64_t)ahead : (int64_t)ahead - (int64_t)range;
}

static bool pass_gap(struct cvbs_slots_demux *demux, struct channel *channel, uint64_t size,
                     struct cvbs_error *error)
{
    channel->offset += size;
    if (!channel->batch)
        return true;
    if (!demux->fill || size > CVBS_SLOTS_FILL_LIMIT_BYTES) {
        demux->losses.skipped_bytes += size;
        return true;
    }
    demux->losses.filled_bytes += size;
    for (size_t step = 0; size; size -= step) {
        step = CVBS_MIN(size, (uint64_t)CVBS_BATCH_BYTES);
        uint8_t *zeros = cvbs_batch_append(channel->batch, step, error);
        if (!zeros)
            return false;
        memset(zeros, 0, step);
    }
    return true;
}

static bool end_channel(struct channel *channel, struct cvbs_error *error)
{
    channel->ended = true;
    if (channel->batch && !cvbs_batch_flush(channel->batch, error))
        return false;
    if (channel->batch && channel->end)
        channel->end(channel->batch->sink.state);
    return true;
}

static bool take_piece(struct cvbs_slots_demux *demux, const uint8_t *frame, const struct cvbs_slot *slot,
                       struct cvbs_error *error)
{
    struct channel *channel = &demux->channels[slot->channel];
    int64_t gap = lead(slot->offset, channel->offset, CVBS_SLOTS_OFFSET_BITS, !channel->started);
    if (gap < 0 || channel->ended) {
        demux->losses.stray_frames++;
        return true;
    }
    if (gap && !pass_gap(demux, channel, (uint64_t)gap, error))
        return false;
    channel->started = true;
    channel->offset += slot->size;
    if (channel->batch) {
        uint8_t *out = cvbs_batch_append(channel->batch, slot->size, error);
        if (!out)
            return false;
        cvbs_slot_payload(&demux->scrambler, frame, slot, out);
    }
    return slot->kind != CVBS_SLOT_LAST || end_channel(channel, error);
}

/* Brings the channels whose last frames were lost to their lengths. */
static bool take_closing(struct cvbs_slots_demux *demux, const uint8_t *frame, const struct cvbs_slot *slot,
                         struct cvbs_error *error)
{
    uint8_t lengths[CVBS_SLOTS_PAYLOAD_BYTES] = {0};
    cvbs_slot_payload(&demux->scrambler, frame, slot, lengths);
    demux->losses.cut = false;
    for (int n = 0; n < demux->channel_count; n++) {
        struct channel *channel = &demux->channels[n];
        uint64_t length = cvbs_bits_peek(lengths + n * CVBS_SLOTS_LENGTH_BYTES, 0);
        int64_t gap = lead(length, channel->offset, CVBS_SLOTS_OFFSET_BITS, !channel->started);
        if (!channel->ended &&
            !(pass_gap(demux, channel, (uint64_t)CVBS_MAX(gap, 0), error) && end_channel(channel, error)))
            return false;
    }
    return true;
}

bool cvbs_slots_demux_push(struct cvbs_slots_demux *demux, const uint8_t *frame, struct cvbs_error *error)
{
    struct cvbs_slot slot;
    if (!cvbs_slot_unpack(&demux->scrambler, frame, &slot))
        return true; /* the next good frame's number shows the loss */
    int64_t lost = lead(slot.sequence, demux->sequence, CVBS_SLOTS_SEQUENCE_BITS, !demux->started);
    if (lost < 0 || !demux->losses.cut || slot.channel_count != demux->channel_count) {
        demux->losses.stray_frames++;
        return true;
    }
    demux->started = true;
    demux->sequence = slot.sequence + 1;
    demux->losses.lost_frames += (uint64_t)lost;
    return (slot.kind == CVBS_SLOT_CLOSING ? take_closing : take_piece)(demux, frame, &slot, error);
}

bool cvbs_slots_demux_flush(struct cvbs_slots_demux *demux, struct cvbs_error *error)
{
    for (int n = 0; n < demux->channel_count; n++)
        if (demux->channels[n].batch && !cvbs_batch_flush(demux->channels[n].batch, error))
            return false;
    return true;
}

struct cvbs_slots_losses cvbs_slots_demux_losses(const struct cvbs_slots_demux *demux)
{
    return demux->losses;
}
