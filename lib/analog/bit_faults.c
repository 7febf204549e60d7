#include "analog/bit_faults.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/memory.h"
#include "dsp/random.h"

enum { BLOCK_BYTES = 1 << 16 };

/* Something that happens at random positions. */
struct event {
    struct cvbs_random random;
    double chance;
    int64_t next;
};

struct damage {
    struct cvbs_bit_faults faults;
    struct cvbs_bit_counts *counts;
    const struct cvbs_sink *sink;
    struct cvbs_error *error;
    int width; /* bits a byte */

    struct event errors, bursts, slips;
    int64_t burst_left;
    int slips_done; /* of those at given positions */

    int64_t first, end; /* the bits that `in` holds */
    int64_t copied;     /* the first bit not yet written or lost */
    uint8_t in[BLOCK_BYTES + 1], out[BLOCK_BYTES + 1];
    size_t out_bits;
};

static void plan_event(struct event *event, int64_t from)
{
    event->next = from + cvbs_random_gap(&event->random, event->chance);
}

static struct event start_event(uint64_t seed, const char *use, double chance)
{
    struct event event = {cvbs_random_for(seed, use), chance, 0};
    plan_event(&event, 0);
    return event;
}

static uint8_t *locate(const struct damage *damage, uint8_t *bytes, size_t bit, int *shift)
{
    *shift = damage->width == 1 ? 0 : 7 - (int)(bit % 8);
    return bytes + (damage->width == 1 ? bit : bit / 8);
}

static void flip(struct damage *damage, int64_t position)
{
    int shift = 0;
    uint8_t *byte = locate(damage, damage->in, (size_t)(position - damage->first), &shift);
    *byte ^= (uint8_t)(1 << shift);
    damage->counts->errors++;
}

/* Within a burst every bit is a coin's toss. */
static void add_errors(struct damage *damage)
{
    struct event *errors = &damage->errors, *bursts = &damage->bursts;
    for (; errors->next < damage->end; plan_event(errors, errors->next + 1))
        flip(damage, errors->next);
    while (bursts->next < damage->end) {
        if (damage->burst_left == 0) {
            damage->burst_left = damage->faults.burst_bits;
            damage->counts->bursts++;
        }
        if (cvbs_random_bits(&bursts->random) & 1)
            flip(damage, bursts->next);
        bursts->next++;
        if (--damage->burst_left == 0)
            plan_event(bursts, bursts->next);
    }
}

/* Writes the whole bytes, and keeps the rest. */
static bool flush(struct damage *damage)
{
    size_t size = damage->out_bits / (size_t)damage->width;
    if (size > 0 && !damage->sink->write(damage->sink->state, damage->out, size, damage->error))
        return false;
    damage->out[0] = damage->out[size];
    damage->out_bits %= (size_t)damage->width;
    return true;
}

static bool put_bit(struct damage *damage, unsigned bit)
{
    int shift = 0;
    uint8_t *byte = locate(damage, damage->out, damage->out_bits++, &shift);
    *byte = (uint8_t)((shift == damage->width - 1 ? 0 : *byte) | (bit & 1) << shift);
    return damage->out_bits < (size_t)damage->width * BLOCK_BYTES || flush(damage);
}

/* The output is at a byte's start. */
static void put_bytes(struct damage *damage, size_t size)
{
    int shift = 0;
    const uint8_t *in = locate(damage, damage->in, (size_t)(damage->copied - damage->first), &shift);
    uint8_t *out = damage->out + damage->out_bits / (size_t)damage->width;
    if (shift == damage->width - 1)
        memcpy(out, in, size);
    else
        for (size_t n = 0; n < size; n++)
            out[n] = (uint8_t)((in[n] << 8 | in[n + 1]) >> (shift + 1));
    damage->out_bits += size * (size_t)damage->width;
    damage->copied += (int64_t)size * damage->width;
}

static bool copy_up_to(struct damage *damage, int64_t end)
{
    const size_t width = (size_t)damage->width;
    while (damage->copied < end) {
        size_t size =
            CVBS_MIN((size_t)(end - damage->copied) / width, BLOCK_BYTES - 1 - damage->out_bits / width);
        if (size > 0 && damage->out_bits % width == 0) {
            put_bytes(damage, size);
            continue;
        }
        int shift = 0;
        const uint8_t *byte = locate(damage, damage->in, (size_t)(damage->copied++ - damage->first), &shift);
        if (!put_bit(damage, *byte >> shift))
            return false;
    }
    return true;
}

/* The next slip in this block, random or given. */
static bool take_slip(struct damage *damage, struct cvbs_slip *slip)
{
    const struct cvbs_slip *given = &damage->faults.slips[damage->slips_done];
    struct event *slips = &damage->slips;
    if (damage->slips_done < damage->faults.slip_count &&
        given->position < CVBS_MIN(damage->end, slips->next)) {
        *slip = *given;
        damage->slips_done++;
        return true;
    }
    if (slips->next >= damage->end)
        return false;
    *slip = (struct cvbs_slip){slips->next, cvbs_random_bits(&slips->random) & 1 ? 1 : -1};
    plan_event(slips, slips->next + 1);
    return true;
}

static bool copy_with_slips(struct damage *damage)
{
    struct cvbs_slip slip;
    while (take_slip(damage, &slip)) {
        if (!copy_up_to(damage, slip.position))
            return false;
        damage->counts->slips++;
        damage->copied = CVBS_MAX(damage->copied, slip.position + slip.lost_bits);
        for (int64_t n = slip.lost_bits; n < 0; n++)
            if (!put_bit(damage, (unsigned)cvbs_random_bits(&damage->slips.random)))
                return false;
    }
    return copy_up_to(damage, damage->end) && flush(damage);
}

static bool damage_block(struct damage *damage, size_t size)
{
    damage->first = damage->end;
    damage->end += (int64_t)size * damage->width;
    damage->counts->read = (uint64_t)damage->end;
    for (size_t n = 0; damage->faults.unpacked && n < size; n++)
        if (damage->in[n] > 1)
            return cvbs_fail(damage->error,
                             "byte %lld is %d, not a bit; leave out --unpacked for packed bits",
                             (long long)damage->first + (long long)n, damage->in[n]);
    for (size_t n = 0; damage->faults.invert && n < size; n++)
        damage->in[n] ^= (uint8_t)((1 << damage->width) - 1);
    add_errors(damage);
    return copy_with_slips(damage);
}

static int by_position(const void *one, const void *other)
{
    const struct cvbs_slip *a = one, *b = other;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->lost_bits > b->lost_bits) - (a->lost_bits < b->lost_bits);
}

bool cvbs_impair_bits(const struct cvbs_source *source, const struct cvbs_sink *sink,
                      const struct cvbs_bit_faults *faults, struct cvbs_bit_counts *counts,
                      struct cvbs_error *error)
{
    struct damage *damage = cvbs_allocate(1, sizeof *damage, error);
    if (!damage)
        return false;
    damage->faults = *faults;
    damage->counts = counts;
    damage->sink = sink;
    damage->error = error;
    damage->width = faults->unpacked ? 1 : 8;
    damage->copied = faults->skip_bits;
    damage->errors = start_event(faults->seed, "errors", faults->error_chance);
    damage->bursts = start_event(faults->seed, "bursts", faults->burst_bits > 0 ? faults->burst_chance : 0);
    damage->slips = start_event(faults->seed, "slips", faults->slip_chance);
    qsort(damage->faults.slips, (size_t)faults->slip_count, sizeof *faults->slips, by_position);

    ptrdiff_t got = 0;
    do
        got = source->read(source->state, damage->in, BLOCK_BYTES, error);
    while (got > 0 && damage_block(damage, (size_t)got));
    damage->out_bits += (size_t)damage->width - 1;
    bool done = got == 0 && flush(damage);
    free(damage);
    return done;
}
