#include "dsp/replay.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"

void cvbs_replay_close(struct cvbs_replay *replay)
{
    free(replay->bytes);
    replay->bytes = NULL;
    replay->size = replay->capacity = replay->offset = 0;
}

/* Reads once, towards a recording of `wanted` bytes. */
static ptrdiff_t record(struct cvbs_replay *replay, size_t wanted, struct cvbs_error *error)
{
    if (wanted > replay->capacity) {
        size_t capacity = CVBS_MAX(wanted, 2 * replay->capacity);
        uint8_t *bytes = realloc(replay->bytes, capacity);
        if (!bytes) {
            replay->failed = !cvbs_fail_memory(error);
            return -1;
        }
        replay->bytes = bytes;
        replay->capacity = capacity;
    }
    ptrdiff_t got =
        replay->input.read(replay->input.state, replay->bytes + replay->size, wanted - replay->size, error);
    replay->failed |= got < 0;
    replay->size += got > 0 ? (size_t)got : 0;
    return got;
}

ptrdiff_t cvbs_replay_peek(struct cvbs_replay *replay, size_t size, struct cvbs_error *error)
{
    ptrdiff_t got = 1;
    while (replay->size < size && got > 0)
        got = record(replay, size, error);
    return got < 0 ? -1 : (ptrdiff_t)CVBS_MIN(replay->size, size);
}

static ptrdiff_t play(struct cvbs_replay *replay, void *bytes, size_t size)
{
    size = CVBS_MIN(size, replay->size - replay->offset);
    if (size > 0)
        memcpy(bytes, replay->bytes + replay->offset, size);
    replay->offset += size;
    return (ptrdiff_t)size;
}

static ptrdiff_t read_trial(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    struct cvbs_replay *replay = state;
    if (replay->passing)
        return replay->offset < replay->size ? play(replay, bytes, size)
                                             : replay->input.read(replay->input.state, bytes, size, error);
    size = CVBS_MIN(size, replay->limit - replay->offset);
    if (size > 0 && replay->offset == replay->size && record(replay, replay->size + size, error) < 0)
        return -1;
    return play(replay, bytes, size);
}

static ptrdiff_t read_final(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    struct cvbs_replay *replay = state;
    if (replay->offset < replay->size)
        return play(replay, bytes, size);
    cvbs_replay_close(replay);
    return replay->input.read(replay->input.state, bytes, size, error);
}

struct cvbs_source cvbs_replay_final(struct cvbs_replay *replay)
{
    struct cvbs_source source = replay->input;
    source.read = read_final;
    source.seek = NULL;
    source.state = replay;
    source.size_bytes = 0; /* so that a file is treated as a pipe is */
    replay->offset = 0;
    replay->passing = false;
    return source;
}

struct cvbs_source cvbs_replay_trial(struct cvbs_replay *replay, size_t limit_bytes)
{
    struct cvbs_source source = cvbs_replay_final(replay);
    source.read = read_trial;
    replay->limit = limit_bytes;
    return source;
}

void cvbs_replay_go_on(struct cvbs_replay *replay)
{
    replay->passing = true;
}
