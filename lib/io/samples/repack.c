/* A source that converts another in groups of fixed size: packed samples, odd widths, one channel of many. */
#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"
#include "dsp/memory.h"
#include "io/samples/reader.h"

enum { BLOCK_BYTES = 1 << 16 }; /* stays in the second-level cache */

struct repacker {
    struct cvbs_source inner;
    void (*close_inner)(void *state);
    struct cvbs_repacking how;
    size_t held;       /* bytes at the start of `in` */
    size_t skip_bytes; /* of the first group after a seek */
    struct cvbs_unread unread;
    uint8_t in[BLOCK_BYTES], group[CVBS_CHANNELS_LIMIT * sizeof(double)];
};

ptrdiff_t cvbs_unread_take(struct cvbs_unread *unread, void *bytes, size_t size)
{
    size_t count = CVBS_MIN(size, unread->size);
    if (count) {
        memcpy(bytes, unread->bytes, count);
        unread->bytes += count;
        unread->size -= count;
    }
    return (ptrdiff_t)count;
}

/* Converts between one and `limit` groups. */
static ptrdiff_t convert_groups(struct repacker *repacker, size_t limit, uint8_t *out,
                                struct cvbs_error *error)
{
    size_t in_bytes = repacker->how.in_bytes;
    size_t wanted = CVBS_MIN(limit, BLOCK_BYTES / in_bytes) * in_bytes;
    while (repacker->held < in_bytes) {
        ptrdiff_t got = repacker->inner.read(repacker->inner.state, repacker->in + repacker->held,
                                             wanted - repacker->held, error);
        if (got <= 0)
            return got;
        repacker->held += (size_t)got;
    }
    size_t groups = repacker->held / in_bytes;
    repacker->how.convert(&repacker->how, repacker->in, groups, out);
    repacker->held %= in_bytes;
    memmove(repacker->in, repacker->in + groups * in_bytes, repacker->held);
    return (ptrdiff_t)(groups * repacker->how.out_bytes);
}

static ptrdiff_t read_repacked(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    struct repacker *repacker = state;
    if (!repacker->unread.size) {
        if (size >= repacker->how.out_bytes && !repacker->skip_bytes)
            return convert_groups(repacker, size / repacker->how.out_bytes, bytes, error);
        ptrdiff_t got = convert_groups(repacker, 1, repacker->group, error);
        if (got <= 0)
            return got;
        repacker->unread =
            (struct cvbs_unread){repacker->group + repacker->skip_bytes, (size_t)got - repacker->skip_bytes};
        repacker->skip_bytes = 0;
    }
    return cvbs_unread_take(&repacker->unread, bytes, size);
}

static bool seek_repacked(void *state, uint64_t offset_bytes, struct cvbs_error *error)
{
    struct repacker *repacker = state;
    repacker->held = repacker->unread.size = 0;
    repacker->skip_bytes = (size_t)(offset_bytes % repacker->how.out_bytes);
    uint64_t group = CVBS_MIN(offset_bytes / repacker->how.out_bytes, INT64_MAX / repacker->how.in_bytes);
    return repacker->inner.seek(repacker->inner.state, group * repacker->how.in_bytes, error);
}

static void close_repacker(void *state)
{
    struct repacker *repacker = state;
    if (repacker->close_inner)
        repacker->close_inner(repacker->inner.state);
    free(repacker);
}

bool cvbs_samples_repack(struct cvbs_samples *samples, struct cvbs_repacking how, struct cvbs_error *error)
{
    struct repacker *repacker = cvbs_allocate(1, sizeof *repacker, error);
    if (!repacker)
        return false;
    repacker->inner = samples->source;
    repacker->close_inner = samples->close;
    repacker->how = how;
    samples->source.read = read_repacked;
    samples->source.seek = repacker->inner.seek ? seek_repacked : NULL;
    samples->source.state = repacker;
    samples->source.size_bytes = repacker->inner.size_bytes / how.in_bytes * how.out_bytes;
    samples->close = close_repacker;
    return true;
}
