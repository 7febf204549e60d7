#include "dsp/wave.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/maths.h"
#include "dsp/memory.h"
#include "dsp/sample.h"

void cvbs_wave_close(struct cvbs_wave *wave)
{
    if (wave->close)
        wave->close(wave->state);
    *wave = (struct cvbs_wave){0};
}

ptrdiff_t cvbs_wave_fill(const struct cvbs_wave *wave, float *samples, size_t count, struct cvbs_error *error)
{
    size_t filled = 0;
    while (filled < count) {
        ptrdiff_t got = cvbs_wave_read(wave, samples + filled, count - filled, error);
        if (got < 0)
            return -1;
        if (got == 0)
            break;
        filled += (size_t)got;
    }
    return (ptrdiff_t)filled;
}

struct map {
    struct cvbs_wave input;
    cvbs_wave_change *change;
    int64_t position;
    max_align_t state[];
};

static ptrdiff_t read_map(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct map *map = state;
    ptrdiff_t got = cvbs_wave_read(&map->input, samples, CVBS_MIN(count, CVBS_WAVE_BLOCK), error);
    if (got > 0) {
        map->change(map->state, map->position, samples, (size_t)got);
        map->position += got;
    }
    return got;
}

static void close_map(void *state)
{
    struct map *map = state;
    cvbs_wave_close(&map->input);
    free(map);
}

bool cvbs_wave_map(struct cvbs_wave *wave, cvbs_wave_change *change, const void *state, size_t size,
                   struct cvbs_error *error)
{
    struct map *map = cvbs_allocate(1, sizeof *map + size, error);
    if (!map)
        return false;
    map->input = *wave;
    map->change = change;
    memcpy(map->state, state, size);
    *wave = (struct cvbs_wave){read_map, close_map, map, wave->rate_hz};
    return true;
}

static void scale(void *state, int64_t first, float *samples, size_t count)
{
    (void)first;
    const float *gain_and_offset = state;
    cvbs_samples_from_float(CVBS_F32, samples, count, gain_and_offset[0], gain_and_offset[1], samples);
}

bool cvbs_wave_scale(struct cvbs_wave *wave, double gain, double offset, struct cvbs_error *error)
{
    const float gain_and_offset[] = {(float)gain, (float)offset};
    return (gain == 1 && offset == 0) ||
           cvbs_wave_map(wave, scale, gain_and_offset, sizeof gain_and_offset, error);
}

size_t cvbs_floats_take(struct cvbs_floats *memory, float *samples, size_t count)
{
    count = CVBS_MIN(count, memory->count);
    if (count == 0)
        return 0;
    memcpy(samples, memory->samples, count * sizeof *samples);
    memory->samples += count;
    memory->count -= count;
    return count;
}

static ptrdiff_t read_memory(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    (void)error;
    return (ptrdiff_t)cvbs_floats_take(state, samples, count);
}

struct cvbs_wave cvbs_memory_wave(struct cvbs_floats *memory, double rate_hz)
{
    return (struct cvbs_wave){.read = read_memory, .state = memory, .rate_hz = rate_hz};
}
