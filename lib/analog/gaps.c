/* Faults that strike at random moments: dropouts, which replace samples, and overruns, which lose them. */
#include <stdlib.h>

#include "analog/faults.h"
#include "analog/noise.h"
#include "dsp/memory.h"

/* Without its carrier, a tape machine's demodulator rests anywhere from sync to white, and hisses. */
static const double DROPOUT_LOW_V = -0.3, DROPOUT_HIGH_V = 0.7;
static const float DROPOUT_NOISE_V = 0.05F;

struct dropouts {
    struct cvbs_random random;
    struct cvbs_noise noise;
    double chance, mean_samples;
    int64_t begin, end;
    float level_v;
    uint64_t *count;
};

static void plan_dropout(struct dropouts *dropouts)
{
    struct cvbs_random *random = &dropouts->random;
    dropouts->begin = dropouts->end + cvbs_random_gap(random, dropouts->chance);
    dropouts->end =
        dropouts->begin + (int64_t)ceil(dropouts->mean_samples * (0.5 + cvbs_random_uniform(random)));
    dropouts->level_v =
        (float)(DROPOUT_LOW_V + (DROPOUT_HIGH_V - DROPOUT_LOW_V) * cvbs_random_uniform(random));
}

static void drop_out(void *state, int64_t first, float *samples, size_t count)
{
    struct dropouts *dropouts = state;
    int64_t last = first + (int64_t)count;
    for (; dropouts->begin < last; plan_dropout(dropouts)) {
        int64_t from = CVBS_MAX(dropouts->begin, first) - first, to = CVBS_MIN(dropouts->end, last) - first;
        *dropouts->count += dropouts->begin >= first;
        cvbs_noise_fill(&dropouts->noise, DROPOUT_NOISE_V, samples + from, (size_t)(to - from));
        for (int64_t n = from; n < to; n++)
            samples[n] += dropouts->level_v;
        if (dropouts->end > last)
            break;
    }
}

bool cvbs_wave_drop_out(struct cvbs_wave *wave, const struct cvbs_channel *channel, uint64_t *count,
                        struct cvbs_error *error)
{
    if (channel->dropouts_s.hz == 0)
        return true;
    struct dropouts dropouts = {
        .random = cvbs_random_for(channel->seed, "dropouts"),
        .chance = channel->dropouts_s.hz / wave->rate_hz,
        .mean_samples = channel->dropouts_s.size * wave->rate_hz,
        .count = count,
    };
    cvbs_noise_start(&dropouts.noise, cvbs_random_for(channel->seed, "hiss"));
    plan_dropout(&dropouts);
    return cvbs_wave_map(wave, drop_out, &dropouts, sizeof dropouts, error);
}

struct overruns {
    struct cvbs_wave input;
    struct cvbs_random random;
    double chance;
    int64_t length, to_keep, to_lose;
    uint64_t *count;
};

static void plan_overrun(struct overruns *overruns)
{
    overruns->to_keep = 1 + cvbs_random_gap(&overruns->random, overruns->chance);
    overruns->to_lose = overruns->length;
}

static ptrdiff_t read_overrun(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    struct overruns *overruns = state;
    while (overruns->to_keep == 0) {
        ptrdiff_t lost =
            cvbs_wave_read(&overruns->input, samples, CVBS_MIN(count, (size_t)overruns->to_lose), error);
        if (lost <= 0)
            return lost;
        *overruns->count += overruns->to_lose == overruns->length;
        overruns->to_lose -= lost;
        if (overruns->to_lose == 0)
            plan_overrun(overruns);
    }
    ptrdiff_t got =
        cvbs_wave_read(&overruns->input, samples, (size_t)CVBS_MIN((int64_t)count, overruns->to_keep), error);
    overruns->to_keep -= CVBS_MAX(got, 0);
    return got;
}

static void close_overruns(void *state)
{
    cvbs_wave_close(&((struct overruns *)state)->input);
    free(state);
}

bool cvbs_wave_overrun(struct cvbs_wave *wave, const struct cvbs_channel *channel, uint64_t *count,
                       struct cvbs_error *error)
{
    if (channel->overruns_samples.hz == 0)
        return true;
    struct overruns *overruns = cvbs_allocate(1, sizeof *overruns, error);
    if (!overruns)
        return false;
    *overruns = (struct overruns){
        .input = *wave,
        .random = cvbs_random_for(channel->seed, "overruns"),
        .chance = channel->overruns_samples.hz / wave->rate_hz,
        .length = llround(channel->overruns_samples.size),
        .count = count,
    };
    plan_overrun(overruns);
    *wave = (struct cvbs_wave){read_overrun, close_overruns, overruns, wave->rate_hz};
    return true;
}
