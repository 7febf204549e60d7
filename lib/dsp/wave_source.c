#include "dsp/wave_source.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/kernels/convert.h"
#include "dsp/maths.h"
#include "dsp/memory.h"

enum { BUFFER_BYTES = 1 << 17 };

struct reader {
    struct cvbs_source source;
    struct cvbs_scaling scaling;
    const struct cvbs_convert_kernels *convert;
    size_t size, stride; /* in bytes: of a sample, and from one to the next */
    size_t used, held;
    uint8_t bytes[BUFFER_BYTES];
};

struct cvbs_scaling cvbs_scaling_of(enum cvbs_type type)
{
    const struct cvbs_type_info *info = cvbs_type_info(type);
    return (struct cvbs_scaling){
        .type = type, .zero_code = info->zero, .codes_per_volt = info->codes_per_volt};
}

static ptrdiff_t read_samples(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct reader *reader = state;
    while (reader->held - reader->used < reader->stride) {
        reader->held -= reader->used;
        memmove(reader->bytes, reader->bytes + reader->used, reader->held);
        reader->used = 0;
        ptrdiff_t got = reader->source.read(reader->source.state, reader->bytes + reader->held,
                                            BUFFER_BYTES - reader->held, error);
        if (got <= 0)
            return got;
        reader->held += (size_t)got;
    }
    const struct cvbs_scaling *scaling = &reader->scaling;
    count = CVBS_MIN(count, (reader->held - reader->used) / reader->stride);
    reader->convert->to_float(scaling->type,
                              reader->bytes + reader->used + (size_t)scaling->channel * reader->size,
                              reader->stride, count, (float)(1 / scaling->codes_per_volt),
                              (float)(-scaling->zero_code / scaling->codes_per_volt), samples);
    reader->used += count * reader->stride;
    return (ptrdiff_t)count;
}

bool cvbs_wave_from_source(struct cvbs_wave *wave, const struct cvbs_source *source,
                           const struct cvbs_scaling *scaling, struct cvbs_error *error)
{
    size_t size = (size_t)cvbs_type_info(scaling->type)->bytes;
    size_t stride = size * (size_t)CVBS_MAX(scaling->channels, 1);
    if (stride > BUFFER_BYTES)
        return cvbs_fail(error, "%d channels are too many", scaling->channels);
    struct reader *reader = cvbs_allocate(1, sizeof *reader, error);
    if (!reader)
        return false;
    reader->source = *source;
    reader->scaling = *scaling;
    reader->convert = cvbs_convert_kernels(cvbs_cpu_best());
    reader->size = size;
    reader->stride = stride;
    *wave = (struct cvbs_wave){.read = read_samples, .close = free, .state = reader};
    return true;
}

static ptrdiff_t read_bytes(void *state, void *out, size_t size, struct cvbs_error *error)
{
    struct cvbs_wave_bytes *bytes = state;
    bool is_empty = bytes->left.offset == bytes->left.size;
    if (is_empty && size >= sizeof bytes->samples && (uintptr_t)out % sizeof(float) == 0) {
        ptrdiff_t got = cvbs_wave_read(bytes->wave, out, size / sizeof(float), error);
        return got < 0 ? -1 : got * (ptrdiff_t)sizeof(float);
    }
    if (is_empty) {
        ptrdiff_t got = cvbs_wave_read(bytes->wave, bytes->samples, CVBS_WAVE_BLOCK, error);
        if (got <= 0)
            return got;
        bytes->left = (struct cvbs_memory){bytes->samples, (size_t)got * sizeof(float), 0};
    }
    return cvbs_memory_source(&bytes->left).read(&bytes->left, out, size, error);
}

struct cvbs_source cvbs_source_from_wave(struct cvbs_wave_bytes *bytes)
{
    return (struct cvbs_source){.read = read_bytes, .state = bytes, .type = CVBS_F32};
}
