/* How signal stages meet the outside:
 * they pull bytes from a source and push bytes to a sink, never to a file. */
#ifndef CVBS_DSP_STREAM_H
#define CVBS_DSP_STREAM_H

#include "dsp/error.h"
#include "dsp/sample.h"

struct cvbs_source {
    /* Waits for at least one byte. Returns how many were read, 0 at the end, -1 on error. */
    ptrdiff_t (*read)(void *state, void *bytes, size_t size, struct cvbs_error *error);
    /* Goes to an offset in the bytes that `read` gives. NULL where the input cannot seek. */
    bool (*seek)(void *state, uint64_t offset_bytes, struct cvbs_error *error);
    void *state;
    uint64_t size_bytes; /* of all that `read` will give; 0 where unknown */

    /* What the container or the user said about the samples. */
    enum cvbs_type type;      /* unknown for headerless input: the signal must tell */
    enum cvbs_type type_hint; /* from the file's extension; only breaks a tie */
    bool sign_in_doubt;       /* a container states the type, but its maker often gets the sign wrong */
    int channels;             /* interleaved; 0 counts as 1 */
    double rate_hint_hz;      /* 0 where there is none; often wrong, so checked against the signal */
    double blank_code, black_code, white_code; /* levels stated by the file's metadata, else all 0 */
};

struct cvbs_sink {
    bool (*write)(void *state, const void *bytes, size_t size, struct cvbs_error *error); /* all of them */
    void *state;
};

/* Reads until `size` bytes are there or the source ends, so that nothing depends on a pipe's chunking. */
ptrdiff_t cvbs_source_fill(const struct cvbs_source *source, void *bytes, size_t size,
                           struct cvbs_error *error);

/* A seekable source over bytes in memory; both they and `memory` must outlive it. */
struct cvbs_memory {
    const void *bytes;
    size_t size, offset;
};
struct cvbs_source cvbs_memory_source(struct cvbs_memory *memory);

#endif
