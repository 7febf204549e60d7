/* Bytes in memory as a file or as a pipe, for the tests and fuzzers of lib/io. */
#ifndef CVBS_TESTS_SCRATCH_H
#define CVBS_TESTS_SCRATCH_H

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "check.h"
#include "io/bytes.h"
#include "io/sample_reader.h"

struct scratch {
    struct cvbs_input *input;
    const uint8_t *bytes;
    size_t size, piece;
    int ends[2];
    pthread_t feeder;
};

static inline void *feed_scratch(void *context)
{
    struct scratch *scratch = context;
    for (size_t at = 0; at < scratch->size;) {
        size_t left = scratch->size - at;
        ptrdiff_t put =
            write(scratch->ends[1], scratch->bytes + at, left < scratch->piece ? left : scratch->piece);
        if (put < 0)
            break;
        at += (size_t)put;
    }
    close(scratch->ends[1]);
    return NULL;
}

/* With a `piece` of 0 a file, else a pipe that is fed so many bytes at a time. */
static inline struct cvbs_input *open_scratch(struct scratch *scratch, const void *bytes, size_t size,
                                              size_t piece)
{
    struct cvbs_error error;
    *scratch = (struct scratch){.bytes = bytes, .size = size, .piece = piece};
    if (piece) {
        signal(SIGPIPE, SIG_IGN);
        CHECK(pipe(scratch->ends) == 0 && pthread_create(&scratch->feeder, NULL, feed_scratch, scratch) == 0);
    } else {
        FILE *file = tmpfile();
        CHECK(file && (size == 0 || fwrite(bytes, size, 1, file) == 1));
        scratch->ends[0] = dup(fileno(file));
        CHECK(fclose(file) == 0 && lseek(scratch->ends[0], 0, SEEK_SET) == 0);
    }
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", scratch->ends[0]);
    scratch->input = cvbs_input_open(path, CVBS_NO_STOP, &error);
    CHECK(scratch->input);
    return scratch->input;
}

static inline void close_scratch(struct scratch *scratch)
{
    cvbs_input_close(scratch->input);
    close(scratch->ends[0]);
    if (scratch->piece)
        pthread_join(scratch->feeder, NULL);
}

/* All that the sample reader makes of some bytes. free() the samples' bytes. */
struct reading {
    bool good;
    struct cvbs_source about; /* its functions are gone */
    struct cvbs_buffer samples;
    struct cvbs_error message; /* the error, else the damage */
};

enum { READING_LIMIT_BYTES = 1 << 23 };

static inline bool read_rest(const struct cvbs_source *source, struct cvbs_buffer *samples,
                             struct cvbs_error *error)
{
    enum { STEP_BYTES = 10007 }; /* a prime, to cut samples apart */
    ptrdiff_t got = STEP_BYTES;
    while (got == STEP_BYTES && samples->size < READING_LIMIT_BYTES) {
        got = cvbs_source_fill(source, cvbs_buffer_room(samples, STEP_BYTES, error), STEP_BYTES, error);
        samples->size += got > 0 ? (size_t)got : 0;
    }
    return got >= 0;
}

/* With an offset, it seeks there first if it can. */
static inline struct reading read_samples(const void *bytes, size_t size, size_t piece,
                                          const struct cvbs_sample_reader_settings *settings,
                                          uint64_t offset_bytes)
{
    struct scratch scratch;
    struct reading reading = {0};
    struct cvbs_sample_reader *reader =
        cvbs_sample_reader_open(open_scratch(&scratch, bytes, size, piece), settings, &reading.message);
    if (reader) {
        const struct cvbs_source *source = cvbs_sample_reader_source(reader);
        reading.about = *source;
        reading.good =
            (!offset_bytes || !source->seek || source->seek(source->state, offset_bytes, &reading.message)) &&
            read_rest(source, &reading.samples, &reading.message);
        if (reading.good && cvbs_sample_reader_damage(reader))
            cvbs_fail(&reading.message, "%s", cvbs_sample_reader_damage(reader));
    }
    cvbs_sample_reader_close(reader);
    close_scratch(&scratch);
    return reading;
}

#endif
