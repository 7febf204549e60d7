#include "link/slots_mux.h"

#include <stdlib.h>

#include "dsp/batch.h"
#include "dsp/clock.h"
#include "dsp/maths.h"
#include "dsp/memory.h"

enum {
    BUFFER_BYTES = 1 << 16,
    LOOK_EVERY_FRAMES = 32, /* at the idle channels, while others are busy */
};

struct channel {
    uint8_t bytes[BUFFER_BYTES];
    size_t first, end; /* read, not yet sent */
    uint64_t offset;
    int credit;
    bool ended, overdue;
    double due_s; /* for an idle channel's bytes to go out in a frame that is not full */
};

struct mux {
    const struct cvbs_slots_inputs *inputs;
    struct cvbs_error *error;
    uint32_t busy, idle; /* a channel in neither set is finished */
    uint64_t sequence;
    double patience_s;
    struct cvbs_scrambler scrambler;
    struct cvbs_batch batch;
    struct channel channels[];
};

static bool can_send(const struct channel *channel)
{
    return channel->end - channel->first >= CVBS_SLOTS_PAYLOAD_BYTES || channel->ended || channel->overdue;
}

static bool read_channel(struct mux *mux, int number)
{
    struct channel *channel = &mux->channels[number];
    const struct cvbs_source *source = &mux->inputs->sources[number];
    channel->end -= channel->first;
    memmove(channel->bytes, channel->bytes + channel->first, channel->end);
    channel->first = 0;
    ptrdiff_t got =
        source->read(source->state, channel->bytes + channel->end, BUFFER_BYTES - channel->end, mux->error);
    channel->ended = got == 0;
    channel->end += (size_t)CVBS_MAX(got, 0);
    return got >= 0;
}

static uint32_t ready(const struct mux *mux, uint32_t wanted, double timeout_s)
{
    return mux->inputs->ready ? mux->inputs->ready(mux->inputs->state, wanted, timeout_s) : wanted;
}

/* Reads until the channel can send, or else makes it idle. */
static bool top_up(struct mux *mux, int number)
{
    const uint32_t self = 1U << number;
    while (!can_send(&mux->channels[number])) {
        if (ready(mux, self, 0)) {
            if (!read_channel(mux, number))
                return false;
        } else if (mux->patience_s > 0 && mux->busy != self && !mux->idle) {
            if (!cvbs_batch_flush(&mux->batch, mux->error))
                return false;
            double start_s = cvbs_clock_s();
            ready(mux, self, mux->patience_s);
            mux->patience_s -= cvbs_clock_s() - start_s;
        } else {
            mux->channels[number].due_s = cvbs_clock_s() + mux->inputs->wait_s;
            mux->busy ^= self;
            mux->idle ^= self;
            break;
        }
    }
    return true;
}

static double time_until_due_s(const struct mux *mux)
{
    double due_s = INFINITY;
    for (int n = 0; n < mux->inputs->count; n++)
        if (mux->idle >> n & 1 && mux->channels[n].end > mux->channels[n].first)
            due_s = fmin(due_s, mux->channels[n].due_s);
    return fmax(due_s - cvbs_clock_s(), 0);
}

/* Makes idle channels busy again where they can send. Waits only if no channel is busy. */
static bool wake(struct mux *mux)
{
    if (!mux->busy && !cvbs_batch_flush(&mux->batch, mux->error))
        return false;
    const uint32_t readable = ready(mux, mux->idle, mux->busy ? 0 : time_until_due_s(mux));
    const double now_s = cvbs_clock_s();
    for (uint32_t left = mux->idle; left; left &= left - 1) {
        int number = __builtin_ctz(left);
        struct channel *channel = &mux->channels[number];
        if (channel->end == channel->first)
            channel->due_s = now_s + mux->inputs->wait_s;
        if (readable >> number & 1 && !read_channel(mux, number))
            return false;
        channel->overdue = channel->end > channel->first && now_s >= channel->due_s;
        if (can_send(channel)) {
            mux->busy ^= 1U << number;
            mux->idle ^= 1U << number;
        }
    }
    return true;
}

/* All earn their weight and the richest pays for all, which spreads each channel's turns evenly. */
static int next_turn(struct mux *mux)
{
    int richest = __builtin_ctz(mux->busy), earned = 0;
    for (uint32_t left = mux->busy; left; left &= left - 1) {
        int number = __builtin_ctz(left), weight = CVBS_MAX(mux->inputs->weights[number], 1);
        mux->channels[number].credit += weight;
        earned += weight;
        if (mux->channels[number].credit > mux->channels[richest].credit)
            richest = number;
    }
    mux->channels[richest].credit -= earned;
    return richest;
}

static bool send(struct mux *mux, struct cvbs_slot slot, const uint8_t *payload)
{
    uint8_t *frame = cvbs_batch_append(&mux->batch, CVBS_SLOTS_FRAME_BYTES, mux->error);
    slot.channel_count = mux->inputs->count;
    slot.sequence = mux->sequence++;
    if (frame)
        cvbs_slot_pack(&mux->scrambler, &slot, payload, frame);
    return frame != NULL;
}

static bool take_turn(struct mux *mux)
{
    const int number = next_turn(mux);
    struct channel *channel = &mux->channels[number];
    if (!top_up(mux, number))
        return false;
    if (!can_send(channel))
        return true;
    /* A channel is read only when less than a frame is left, so its end always falls in this one. */
    struct cvbs_slot slot = {.kind = channel->ended ? CVBS_SLOT_LAST : CVBS_SLOT_DATA,
                             .channel = number,
                             .size = CVBS_MIN(channel->end - channel->first, CVBS_SLOTS_PAYLOAD_BYTES),
                             .offset = channel->offset};
    const uint8_t *payload = channel->bytes + channel->first;
    channel->first += slot.size;
    channel->offset += slot.size;
    channel->overdue = false;
    if (channel->ended)
        mux->busy ^= 1U << number;
    return send(mux, slot, payload);
}

static bool close_stream(struct mux *mux)
{
    uint8_t lengths[CVBS_SLOTS_CHANNELS_LIMIT * CVBS_SLOTS_LENGTH_BYTES];
    struct cvbs_slot slot = {.kind = CVBS_SLOT_CLOSING};
    for (int n = 0; n < mux->inputs->count; n++, slot.size += CVBS_SLOTS_LENGTH_BYTES)
        cvbs_bits_store(lengths + slot.size, mux->channels[n].offset);
    return send(mux, slot, lengths) && cvbs_batch_flush(&mux->batch, mux->error);
}

bool cvbs_slots_mux(const struct cvbs_slots_inputs *inputs, struct cvbs_sink sink, struct cvbs_error *error)
{
    if (inputs->count < 1 || inputs->count > CVBS_SLOTS_CHANNELS_LIMIT)
        return cvbs_fail(error, "a slots stream has from 1 to %d channels", CVBS_SLOTS_CHANNELS_LIMIT);
    struct mux *mux = cvbs_allocate(1, sizeof *mux + (size_t)inputs->count * sizeof(struct channel), error);
    if (!mux)
        return false;
    mux->inputs = inputs;
    mux->error = error;
    mux->busy = UINT32_MAX >> (32 - inputs->count);
    mux->patience_s = inputs->wait_s;
    mux->batch.sink = sink;
    cvbs_scrambler_start(&mux->scrambler);
    bool going = true;
    while (going && (mux->busy || mux->idle)) {
        if (mux->idle && (!mux->busy || mux->sequence % LOOK_EVERY_FRAMES == 0))
            going = wake(mux);
        going = going && (!mux->busy || take_turn(mux));
    }
    going = going && close_stream(mux);
    free(mux);
    return going;
}
