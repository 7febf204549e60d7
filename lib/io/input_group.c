/* Waits on several inputs at once, and keeps those that one writer feeds from blocking each other. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "dsp/maths.h"
#include "io/input_state.h"
#include "io/system.h"

/* Coupled inputs hold a little for each other at once, and twice as much after every stall. */
enum { RELIEF_BYTES = 1 << 20, FIRST_ALLOWANCE_BYTES = 4 << 20, STALL_MS = 40, DEADLOCK_STALLS = 125 };

static bool is_woken(const struct pollfd waits[CVBS_INPUT_WAITS])
{
    return waits[0].revents || waits[1].revents;
}

/* A read that fails is left for the input's own reader to meet. */
static bool hold_more(struct cvbs_input *input, struct cvbs_error *error)
{
    if (!cvbs_input_make_room(input, input->held_end - input->held_first + RELIEF_BYTES, error))
        return false;
    ptrdiff_t got = read(input->descriptor, input->held + input->held_end, RELIEF_BYTES);
    input->held_end += (size_t)CVBS_MAX(got, 0);
    input->ended = got == 0;
    if (got < 0 && errno != EINTR && errno != EAGAIN)
        input->allowance_bytes = input->allowance_limit_bytes = 0;
    return true;
}

/* Whether a partner can hold no more, and has had about as many bytes as the input, as it would from tee. */
static bool blocks_writer(const struct cvbs_input *input)
{
    for (const struct cvbs_input *other = input->partner; other != input; other = other->partner) {
        size_t held = other->held_end - other->held_first;
        int64_t lead = (int64_t)(other->offset + held - input->offset);
        if (!other->ended && held > 0 && held >= other->allowance_limit_bytes &&
            llabs(lead) < FIRST_ALLOWANCE_BYTES &&
            poll(&(struct pollfd){.fd = other->descriptor, .events = POLLIN}, 1, 0) > 0)
            return true;
    }
    return false;
}

bool cvbs_input_relieve_partners(struct cvbs_input *input, struct cvbs_error *error)
{
    for (int stalls = 0;;) {
        struct pollfd waits[CVBS_INPUT_WAITS + CVBS_COUPLED_LIMIT];
        cvbs_input_waits(input, waits);
        nfds_t count = CVBS_INPUT_WAITS;
        for (struct cvbs_input *other = input->partner; other != input; other = other->partner) {
            bool has_room = !other->ended && other->held_end - other->held_first < other->allowance_bytes;
            waits[count++] = (struct pollfd){.fd = has_room ? other->descriptor : -1, .events = POLLIN};
        }
        bool stalled = poll(waits, count, STALL_MS) == 0;
        if (is_woken(waits))
            return true;
        stalls = stalled && blocks_writer(input) ? stalls + 1 : 0;
        if (stalls == DEADLOCK_STALLS)
            return cvbs_fail(error,
                             "its writer also feeds another input, which has fallen %zu MB behind; use files",
                             input->allowance_limit_bytes >> 20);
        const struct pollfd *wait = waits + CVBS_INPUT_WAITS;
        for (struct cvbs_input *other = input->partner; other != input; other = other->partner, wait++) {
            if (stalled && wait->fd < 0)
                other->allowance_bytes = CVBS_MIN(2 * other->allowance_bytes, other->allowance_limit_bytes);
            if (wait->revents && !hold_more(other, error))
                return false;
        }
    }
}

void cvbs_input_couple(struct cvbs_input *const *inputs, int count)
{
    struct cvbs_input *pipes[CVBS_COUPLED_LIMIT];
    int found = 0;
    for (int n = 0; n < count && found < CVBS_COUPLED_LIMIT; n++)
        if (!S_ISREG(inputs[n]->status.st_mode))
            pipes[found++] = inputs[n];
    for (int n = 0; n < found && found > 1; n++) {
        pipes[n]->partner = pipes[(n + 1) % found];
        pipes[n]->allowance_bytes = FIRST_ALLOWANCE_BYTES;
        pipes[n]->allowance_limit_bytes = CVBS_COUPLED_BYTES / (size_t)found;
    }
}

bool cvbs_input_shares_pipe(const struct cvbs_input *one, const struct cvbs_input *other)
{
    return S_ISFIFO(one->status.st_mode) && cvbs_same_file(&one->status, &other->status);
}

uint32_t cvbs_inputs_ready(struct cvbs_input *const *inputs, uint32_t wanted, double timeout_s)
{
    enum { SET_SIZE = 32, LONGEST_WAIT_MS = 1 << 30 };
    struct pollfd waits[SET_SIZE * CVBS_INPUT_WAITS];
    nfds_t count = 0;
    uint32_t ready = 0;
    for (uint32_t left = wanted; left; left &= left - 1) {
        const struct cvbs_input *input = inputs[__builtin_ctz(left)];
        if (input->ended || input->stopped || input->held_first < input->held_end)
            ready |= left & -left;
        cvbs_input_waits(input, waits + count);
        count += CVBS_INPUT_WAITS;
    }
    poll(waits, count, ready ? 0 : (int)fmin(ceil(timeout_s * 1e3), LONGEST_WAIT_MS));
    for (const struct pollfd *own = waits; wanted; wanted &= wanted - 1, own += CVBS_INPUT_WAITS)
        if (is_woken(own))
            ready |= wanted & -wanted;
    return ready;
}
