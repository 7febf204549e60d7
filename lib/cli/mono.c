#include "cli/mono.h"

#define LONGEST_READ_S 0.02 /* a read waits for all its samples, which a microphone gives slowly */

static ptrdiff_t read_mono(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct cvbs_cli_file *file = state;
    const size_t channels = (size_t)CVBS_MAX(file->source.channels, 1);
    float interleaved[CVBS_WAVE_BLOCK];
    count = CVBS_MIN(count, CVBS_WAVE_BLOCK / channels);
    if (file->source.rate_hint_hz > 0)
        count = (size_t)fmin((double)count, ceil(file->source.rate_hint_hz * LONGEST_READ_S));
    ptrdiff_t got =
        cvbs_sample_reader_volts(file->reader, channels > 1 ? interleaved : samples, count * channels, error);
    if (got < 0) {
        cvbs_cli_blame(file);
        return -1;
    }
    count = (size_t)got / channels;
    for (size_t n = 0; channels > 1 && n < count; n++) {
        float sum = 0;
        for (size_t channel = 0; channel < channels; channel++)
            sum += interleaved[n * channels + channel];
        samples[n] = sum / (float)channels;
    }
    return (ptrdiff_t)count;
}

struct cvbs_wave cvbs_cli_mono_wave(struct cvbs_cli_file *file)
{
    return (struct cvbs_wave){.read = read_mono, .state = file, .rate_hz = file->source.rate_hint_hz};
}
