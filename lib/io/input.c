/* Reads through the descriptor, not stdio or mmap: one copy, and no fault if the file shrinks meanwhile. */
#include "io/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/maths.h"
#include "io/system.h"

/* Small looks ahead take this much if it is there, so that a parser can go byte by byte. */
enum { LOOK_AHEAD_BYTES = 4096 };

/* Coupled inputs hold a little for each other at once, and twice as much after every stall. */
enum { RELIEF_BYTES = 1 << 20, FIRST_ALLOWANCE_BYTES = 4 << 20, STALL_MS = 40, DEADLOCK_STALLS = 125 };

struct cvbs_input {
    struct cvbs_source source;
    char *path;
    int descriptor, stop_descriptor;
    int wake[2]; /* a pipe by which cvbs_input_stop() ends a wait */
    atomic_bool stopped;
    bool ended;
    struct stat status;
    off_t origin; /* standard input may stand anywhere in its file */
    uint64_t offset;

    uint8_t *held; /* looked at, not yet read: from `held_first` up to `held_end` */
    size_t held_first, held_end, held_capacity;

    struct cvbs_input *partner; /* the next in a ring of coupled inputs, or NULL */
    size_t allowance_bytes, allowance_limit_bytes;
};

static bool relieve_partners(struct cvbs_input *input, struct cvbs_error *error);

static ptrdiff_t read_descriptor(struct cvbs_input *input, void *bytes, size_t size, struct cvbs_error *error)
{
    while (!input->ended && !input->stopped) {
        if (input->partner && !relieve_partners(input, error))
            return -1;
        struct pollfd waits[] = {{.fd = input->descriptor, .events = POLLIN},
                                 {.fd = input->stop_descriptor, .events = POLLIN},
                                 {.fd = input->wake[0], .events = POLLIN}};
        if (poll(waits, CVBS_COUNT(waits), -1) < 0 && errno == EINTR)
            continue;
        if (waits[1].revents || waits[2].revents) {
            input->stopped = true;
            break;
        }
        ptrdiff_t got = read(input->descriptor, bytes, size);
        if (got > 0)
            return got;
        input->ended = got == 0;
        if (got < 0 && errno != EINTR && errno != EAGAIN) {
            cvbs_fail_system(error, "cannot read");
            return -1;
        }
    }
    return 0;
}

static ptrdiff_t read_input(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    struct cvbs_input *input = state;
    if (size == 0)
        return 0;
    ptrdiff_t got = (ptrdiff_t)CVBS_MIN(size, input->held_end - input->held_first);
    if (got) {
        memcpy(bytes, input->held + input->held_first, (size_t)got);
        input->held_first += (size_t)got;
    } else {
        got = read_descriptor(input, bytes, size, error);
    }
    input->offset += (uint64_t)CVBS_MAX(got, 0);
    return got;
}

static bool seek_input(void *state, uint64_t offset_bytes, struct cvbs_error *error)
{
    struct cvbs_input *input = state;
    offset_bytes = CVBS_MIN(offset_bytes, CVBS_MAX(input->source.size_bytes, input->offset));
    if (lseek(input->descriptor, input->origin + (off_t)offset_bytes, SEEK_SET) < 0)
        return cvbs_fail_system(error, "cannot seek");
    input->offset = offset_bytes;
    input->held_first = input->held_end = 0;
    input->ended = false;
    return true;
}

static bool open_descriptor(struct cvbs_input *input, const char *path, struct cvbs_error *error)
{
    if (!path)
        return true;
    input->path = strdup(path);
    if (!input->path)
        return cvbs_fail_memory(error);
    int flags = O_RDONLY | O_CLOEXEC | O_NOCTTY;
#ifdef __linux__ /* elsewhere a FIFO that has had no writer yet looks ended */
    if (stat(path, &input->status) == 0 && S_ISFIFO(input->status.st_mode))
        flags |= O_NONBLOCK;
#endif
    input->descriptor = open(path, flags);
    return input->descriptor >= 0 || cvbs_fail_system(error, "cannot open");
}

static bool prepare(struct cvbs_input *input, struct cvbs_error *error)
{
    if (fstat(input->descriptor, &input->status) != 0)
        return cvbs_fail_system(error, "cannot read");
    if (S_ISDIR(input->status.st_mode))
        return cvbs_fail(error, "is a directory; name a file in it");
    if (!S_ISREG(input->status.st_mode)) {
        cvbs_widen_pipe(input->descriptor);
        return pipe(input->wake) == 0 || cvbs_fail_system(error, "cannot open");
    }
    input->origin = lseek(input->descriptor, 0, SEEK_CUR);
    if (input->origin >= 0 && input->origin < input->status.st_size) {
        input->source.size_bytes = (uint64_t)(input->status.st_size - input->origin);
        input->source.seek = seek_input;
    }
    return true;
}

struct cvbs_input *cvbs_input_open(const char *path, int stop_descriptor, struct cvbs_error *error)
{
    struct cvbs_input *input = cvbs_allocate(1, sizeof *input, error);
    if (!input)
        return NULL;
    input->source = (struct cvbs_source){.read = read_input, .state = input};
    input->descriptor = STDIN_FILENO;
    input->stop_descriptor = stop_descriptor;
    input->wake[0] = input->wake[1] = -1;
    if (open_descriptor(input, cvbs_path_is_standard(path) ? NULL : path, error) && prepare(input, error))
        return input;
    cvbs_input_close(input);
    return NULL;
}

void cvbs_input_close(struct cvbs_input *input)
{
    if (!input)
        return;
    for (struct cvbs_input *other = input->partner, *next = NULL; other && other != input; other = next) {
        next = other->partner;
        other->partner = NULL;
    }
    if (input->path && input->descriptor >= 0)
        close(input->descriptor);
    if (input->wake[0] >= 0) {
        close(input->wake[0]);
        close(input->wake[1]);
    }
    free(input->path);
    free(input->held);
    free(input);
}

const struct cvbs_source *cvbs_input_source(const struct cvbs_input *input)
{
    return &input->source;
}

static bool make_room(struct cvbs_input *input, size_t size, struct cvbs_error *error)
{
    if (input->held_first + size <= input->held_capacity)
        return true;
    input->held_end -= input->held_first;
    if (input->held_end)
        memmove(input->held, input->held + input->held_first, input->held_end);
    input->held_first = 0;
    if (size + size / 8 <= input->held_capacity)
        return true;
    size_t capacity = size + (size < RELIEF_BYTES ? size : size / 4);
    uint8_t *larger = realloc(input->held, capacity);
    if (!larger)
        return cvbs_fail_memory(error);
    input->held = larger;
    input->held_capacity = capacity;
    return true;
}

/* A read that fails is left for the input's own reader to meet. */
static bool hold_more(struct cvbs_input *input, struct cvbs_error *error)
{
    if (!make_room(input, input->held_end - input->held_first + RELIEF_BYTES, error))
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

/* Returns once the input can be read, or is to stop. */
static bool relieve_partners(struct cvbs_input *input, struct cvbs_error *error)
{
    enum { OWN = 3 };
    for (int stalls = 0;;) {
        struct pollfd waits[OWN + CVBS_COUPLED_LIMIT] = {{.fd = input->descriptor, .events = POLLIN},
                                                         {.fd = input->stop_descriptor, .events = POLLIN},
                                                         {.fd = input->wake[0], .events = POLLIN}};
        nfds_t count = OWN;
        for (struct cvbs_input *other = input->partner; other != input; other = other->partner) {
            bool has_room = !other->ended && other->held_end - other->held_first < other->allowance_bytes;
            waits[count++] = (struct pollfd){.fd = has_room ? other->descriptor : -1, .events = POLLIN};
        }
        bool stalled = poll(waits, count, STALL_MS) == 0;
        if (waits[0].revents || waits[1].revents || waits[2].revents)
            return true;
        stalls = stalled && blocks_writer(input) ? stalls + 1 : 0;
        if (stalls == DEADLOCK_STALLS)
            return cvbs_fail(error,
                             "its writer also feeds another input, which has fallen %zu MB behind; use files",
                             input->allowance_limit_bytes >> 20);
        const struct pollfd *wait = waits + OWN;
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

ptrdiff_t cvbs_input_peek(struct cvbs_input *input, size_t size, const uint8_t **bytes,
                          struct cvbs_error *error)
{
    size_t wanted = CVBS_MAX(size, LOOK_AHEAD_BYTES);
    while (input->held_end - input->held_first < size) {
        if (!make_room(input, wanted, error))
            return -1;
        ptrdiff_t got = read_descriptor(input, input->held + input->held_end,
                                        input->held_first + wanted - input->held_end, error);
        if (got < 0)
            return -1;
        if (got == 0)
            break;
        input->held_end += (size_t)got;
    }
    *bytes = input->held ? input->held + input->held_first : NULL;
    return (ptrdiff_t)CVBS_MIN(size, input->held_end - input->held_first);
}

bool cvbs_input_matches(struct cvbs_input *input, size_t offset, const char *text)
{
    struct cvbs_error ignored; /* the next read meets it again */
    const uint8_t *bytes = NULL;
    size_t size = offset + strlen(text);
    return cvbs_input_peek(input, size, &bytes, &ignored) == (ptrdiff_t)size &&
           memcmp(bytes + offset, text, size - offset) == 0;
}

bool cvbs_input_take(struct cvbs_input *input, void *bytes, size_t size, const char *what,
                     struct cvbs_error *error)
{
    ptrdiff_t got = cvbs_source_fill(&input->source, bytes, size, error);
    return got == (ptrdiff_t)size || (got >= 0 && cvbs_fail(error, "the %s is cut off", what));
}

bool cvbs_input_is_ready(const struct cvbs_input *input)
{
    return input->held_first < input->held_end ||
           poll(&(struct pollfd){.fd = input->descriptor, .events = POLLIN}, 1, 0) != 0;
}

bool cvbs_input_require_data(struct cvbs_input *input, struct cvbs_error *error)
{
    const uint8_t *first = NULL;
    ptrdiff_t got = cvbs_input_peek(input, 1, &first, error);
    if (got == 0)
        cvbs_fail(error, input->stopped ? "interrupted before any input came" : "the input is empty");
    return got > 0;
}

bool cvbs_input_skip(struct cvbs_input *input, uint64_t size_bytes, struct cvbs_error *error)
{
    enum { STEP_BYTES = 1 << 16 };
    if (input->source.seek && size_bytes > input->held_end - input->held_first)
        return seek_input(input, input->offset + CVBS_MIN(size_bytes, input->source.size_bytes), error);
    while (size_bytes) {
        const uint8_t *bytes = NULL;
        ptrdiff_t got = cvbs_input_peek(input, (size_t)CVBS_MIN(size_bytes, STEP_BYTES), &bytes, error);
        if (got <= 0)
            return got == 0;
        input->held_first += (size_t)got;
        input->offset += (uint64_t)got;
        size_bytes -= (uint64_t)got;
    }
    return true;
}

uint64_t cvbs_input_offset(const struct cvbs_input *input)
{
    return input->offset;
}

uint32_t cvbs_inputs_ready(struct cvbs_input *const *inputs, uint32_t wanted, double timeout_s)
{
    enum { SET_SIZE = 32, WAITS_EACH = 3, LONGEST_WAIT_MS = 1 << 30 };
    struct pollfd waits[SET_SIZE * WAITS_EACH];
    nfds_t count = 0;
    uint32_t ready = 0;
    for (uint32_t left = wanted; left; left &= left - 1) {
        const struct cvbs_input *input = inputs[__builtin_ctz(left)];
        if (input->ended || input->stopped || input->held_first < input->held_end)
            ready |= left & -left;
        waits[count++] = (struct pollfd){.fd = input->descriptor, .events = POLLIN};
        waits[count++] = (struct pollfd){.fd = input->stop_descriptor, .events = POLLIN};
        waits[count++] = (struct pollfd){.fd = input->wake[0], .events = POLLIN};
    }
    poll(waits, count, ready ? 0 : (int)fmin(ceil(timeout_s * 1e3), LONGEST_WAIT_MS));
    for (const struct pollfd *own = waits; wanted; wanted &= wanted - 1, own += WAITS_EACH)
        if (own[0].revents || own[1].revents || own[2].revents)
            ready |= wanted & -wanted;
    return ready;
}

void cvbs_input_stop(struct cvbs_input *input)
{
    if (!atomic_exchange(&input->stopped, true) && input->wake[1] >= 0)
        while (write(input->wake[1], "", 1) < 0 && errno == EINTR)
            continue;
}

bool cvbs_input_stopped(const struct cvbs_input *input)
{
    return input->stopped;
}

const char *cvbs_input_path(const struct cvbs_input *input)
{
    return input->path;
}

bool cvbs_input_is_terminal(const struct cvbs_input *input)
{
    return isatty(input->descriptor);
}

bool cvbs_input_is_file(const struct cvbs_input *input, const struct stat *file)
{
    return cvbs_same_file(&input->status, file);
}
