#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "dsp/clock.h"
#include "dsp/maths.h"
#include "dsp/memory.h"
#include "io/system.h"

#define STOPPED_S 0.1 /* a reader that takes nothing for so long may be waiting for another pipe */
enum {
    TICK_MS = 5, /* nothing announces that a FIFO has found a reader */
    MOVE_BYTES = 1 << 16,
    RELEASE_BYTES = 1 << 24,
};

struct outlet {
    struct cvbs_spool *spool;
    const char *path;
    struct stat status;
    int descriptor; /* -1 until there is a reader */
    int backlog;    /* a file; -1 until one is needed */
    off_t released, first, end;
    bool ended, closed;
};

struct cvbs_spool {
    int stop_descriptor, count, abandoned;
    struct outlet outlets[CVBS_SPOOL_PIPES_LIMIT];
};

struct cvbs_spool *cvbs_spool_open(int stop_descriptor, struct cvbs_error *error)
{
    struct cvbs_spool *spool = cvbs_allocate(1, sizeof *spool, error);
    if (spool)
        spool->stop_descriptor = stop_descriptor;
    return spool;
}

static void close_outlet(struct outlet *outlet)
{
    if (outlet->descriptor >= 0)
        close(outlet->descriptor);
    if (outlet->backlog >= 0)
        close(outlet->backlog);
    *outlet = (struct outlet){.spool = outlet->spool, .descriptor = -1, .backlog = -1, .closed = true};
}

void cvbs_spool_close(struct cvbs_spool *spool)
{
    for (int n = 0; spool && n < spool->count; n++)
        close_outlet(&spool->outlets[n]);
    free(spool);
}

/* Opening an inherited pipe again gives a descriptor whose mode is ours alone to change. */
static const char *own_path(const char *path)
{
    return cvbs_path_is_standard(path) ? "/dev/stdout" : path;
}

bool cvbs_spool_takes(const char *path)
{
    struct stat status;
    return stat(own_path(path), &status) == 0 && S_ISFIFO(status.st_mode) &&
           access(own_path(path), W_OK) == 0;
}

/* Writes what the pipe takes at once. Returns how much that was, or -1 on error. */
static ptrdiff_t offer(struct outlet *outlet, const uint8_t *bytes, size_t size, struct cvbs_error *error)
{
    if (outlet->descriptor < 0) {
        outlet->descriptor = open(outlet->path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
        if (outlet->descriptor >= 0)
            cvbs_widen_pipe(outlet->descriptor);
    }
    ptrdiff_t taken = outlet->descriptor < 0 ? -1 : write(outlet->descriptor, bytes, size);
    if (taken >= 0 || errno == ENXIO || errno == EAGAIN || errno == EINTR)
        return CVBS_MAX(taken, 0);
    if (errno != EPIPE) {
        cvbs_fail_system(error, "cannot write to a pipe");
        return -1;
    }
    outlet->spool->abandoned++;
    close_outlet(outlet);
    return 0;
}

/* Gives the disk space back, so that a backlog that never empties does not grow for ever. */
static void release(struct outlet *outlet)
{
#ifdef FALLOC_FL_PUNCH_HOLE
    if (outlet->first - outlet->released >= RELEASE_BYTES) {
        fallocate(outlet->backlog, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, outlet->released,
                  outlet->first - outlet->released);
        outlet->released = outlet->first;
    }
#endif
    if (outlet->first == outlet->end)
        outlet->released = outlet->first = outlet->end = 0;
}

static bool feed(struct outlet *outlet, struct cvbs_error *error)
{
    uint8_t bytes[MOVE_BYTES] = {0};
    for (ptrdiff_t taken = 1; taken && !outlet->closed; release(outlet)) {
        ptrdiff_t size = CVBS_MIN(outlet->end - outlet->first, MOVE_BYTES);
        if (size && pread(outlet->backlog, bytes, (size_t)size, outlet->first) != size)
            return cvbs_fail_system(error, "cannot read back a pipe's backlog");
        if ((taken = offer(outlet, bytes, (size_t)size, error)) < 0)
            return false;
        outlet->first += taken;
    }
    if (outlet->ended && outlet->end == 0 && outlet->descriptor >= 0)
        close_outlet(outlet);
    return true;
}

static bool has_work(const struct outlet *outlet)
{
    return !outlet->closed && (outlet->descriptor < 0 || outlet->end > 0 || outlet->ended);
}

static int count_outlets(const struct cvbs_spool *spool, bool (*test)(const struct outlet *))
{
    int count = 0;
    for (int n = 0; n < spool->count; n++)
        count += test(&spool->outlets[n]);
    return count;
}

/* Waits until `full` (or NULL) or a pipe with a backlog has room,
 * or a tick has passed, and feeds them all. */
static bool pump(struct cvbs_spool *spool, const struct outlet *full, int timeout_ms,
                 struct cvbs_error *error)
{
    struct pollfd waits[CVBS_SPOOL_PIPES_LIMIT + 1] = {{.fd = spool->stop_descriptor, .events = POLLIN}};
    for (int n = 0; n < spool->count; n++) {
        const struct outlet *outlet = &spool->outlets[n];
        bool waiting = outlet == full || outlet->end > 0;
        waits[n + 1] = (struct pollfd){.fd = waiting ? outlet->descriptor : -1, .events = POLLOUT};
    }
    poll(waits, (nfds_t)spool->count + 1, timeout_ms);
    for (int n = 0; n < spool->count; n++)
        if (waits[0].revents)
            close_outlet(&spool->outlets[n]);
        else if (has_work(&spool->outlets[n]) && !feed(&spool->outlets[n], error))
            return false;
    return true;
}

static bool is_hungry(const struct outlet *outlet)
{
    return !outlet->closed && !has_work(outlet);
}

static bool store(struct outlet *outlet, const uint8_t *bytes, size_t size, struct cvbs_error *error)
{
    if (outlet->backlog < 0 && (outlet->backlog = cvbs_temporary_file()) < 0)
        return cvbs_fail_system(error, "cannot make a file in $TMPDIR for a pipe that is not being read");
    for (ptrdiff_t put = 0; size; bytes += put, size -= (size_t)put, outlet->end += put)
        if ((put = pwrite(outlet->backlog, bytes, size, outlet->end)) < 0)
            return cvbs_fail_system(error, "cannot store in $TMPDIR what a pipe's reader does not take");
    return true;
}

static bool write_outlet(void *state, const void *bytes, size_t size, struct cvbs_error *error)
{
    struct outlet *outlet = state;
    const uint8_t *left = bytes;
    double taken_s = cvbs_clock_s();
    while (size && !outlet->closed) {
        ptrdiff_t taken = outlet->end ? 0 : offer(outlet, left, size, error);
        if (taken < 0)
            return false;
        left += taken;
        size -= (size_t)taken;
        taken_s = taken ? cvbs_clock_s() : taken_s;
        bool stopped = outlet->end || cvbs_clock_s() - taken_s > STOPPED_S;
        if (stopped && !outlet->closed && count_outlets(outlet->spool, is_hungry) > is_hungry(outlet))
            return store(outlet, left, size, error) && pump(outlet->spool, NULL, 0, error);
        if (size && !pump(outlet->spool, outlet, TICK_MS, error))
            return false;
    }
    return true;
}

bool cvbs_spool_add(struct cvbs_spool *spool, const char *path, const struct cvbs_input *input,
                    struct cvbs_sink *sink, struct cvbs_error *error)
{
    struct outlet outlet = {.spool = spool, .path = own_path(path), .descriptor = -1, .backlog = -1};
    if (stat(outlet.path, &outlet.status) != 0)
        return cvbs_fail_system(error, "cannot write");
    if (cvbs_input_is_file(input, &outlet.status))
        return cvbs_fail(error, "the output is also an input; write to another file");
    for (int n = 0; n < spool->count; n++)
        if (cvbs_same_file(&spool->outlets[n].status, &outlet.status))
            return cvbs_fail(error, "two outputs would go there; give each a pipe of its own");
    if (spool->count == CVBS_SPOOL_PIPES_LIMIT)
        return cvbs_fail(error, "more than %d pipes", CVBS_SPOOL_PIPES_LIMIT);
    spool->outlets[spool->count] = outlet;
    *sink = (struct cvbs_sink){.write = write_outlet, .state = &spool->outlets[spool->count++]};
    return true;
}

void cvbs_spool_end(void *sink_state)
{
    struct outlet *outlet = sink_state;
    outlet->ended = true;
}

bool cvbs_spool_serve(struct cvbs_spool *spool, struct cvbs_input *input, struct cvbs_error *error)
{
    for (int timeout_ms = 0; count_outlets(spool, has_work); timeout_ms = TICK_MS) {
        if (!pump(spool, NULL, timeout_ms, error))
            return false;
        if (input && cvbs_inputs_ready(&input, 1, 0))
            break;
    }
    return true;
}

bool cvbs_spool_finish(struct cvbs_spool *spool, struct cvbs_error *error)
{
    for (int n = 0; n < spool->count; n++)
        cvbs_spool_end(&spool->outlets[n]);
    return cvbs_spool_serve(spool, NULL, error);
}

int cvbs_spool_abandoned(const struct cvbs_spool *spool)
{
    return spool->abandoned;
}
