/* Gathers small pieces into large writes to a sink. */
#ifndef CVBS_DSP_BATCH_H
#define CVBS_DSP_BATCH_H

#include <string.h>

#include "dsp/stream.h"

enum { CVBS_BATCH_BYTES = 1 << 17 };

/* Set the sink, and zero the rest. */
struct cvbs_batch {
    struct cvbs_sink sink;
    size_t size;
    uint8_t bytes[CVBS_BATCH_BYTES];
};

static inline bool cvbs_batch_flush(struct cvbs_batch *batch, struct cvbs_error *error)
{
    size_t size = batch->size;
    batch->size = 0;
    return size == 0 || batch->sink.write(batch->sink.state, batch->bytes, size, error);
}

/* The place of the next `size` bytes, at most CVBS_BATCH_BYTES, for the caller to fill. NULL on error. */
static inline uint8_t *cvbs_batch_append(struct cvbs_batch *batch, size_t size, struct cvbs_error *error)
{
    if (batch->size + size > CVBS_BATCH_BYTES && !cvbs_batch_flush(batch, error))
        return NULL;
    batch->size += size;
    return batch->bytes + batch->size - size;
}

static inline bool cvbs_batch_text(struct cvbs_batch *batch, const char *text, struct cvbs_error *error)
{
    const size_t size = strlen(text);
    uint8_t *out = cvbs_batch_append(batch, size, error);
    for (size_t n = 0; out && n < size; n++)
        out[n] = (uint8_t)text[n];
    return out != NULL;
}

#endif
