/* Coaxial cable: the skin effect's loss, its equaliser, and reflections. */
#include <stdlib.h>

#include "analog/faults.h"
#include "dsp/filter.h"
#include "dsp/maths.h"
#include "dsp/memory.h"

static const double QUOTED_HZ = 5e6;
/* Below this the current fills the conductor, and the loss is that of its resistance. */
static const double SKIN_CORNER_HZ = 150e3;
static const double TAIL_S = 8e-6; /* 7.5 time constants of that corner */
enum { FEWEST_TAPS = 256, TAPS_LIMIT = 1 << 15, ECHO_REACH = 16, DELAY_LIMIT_SAMPLES = 1 << 22 };
static const double ECHO_KAISER_BETA = 6;

struct cable {
    double loss_db, rate_hz;
};

static double complex cable_response(const void *context, double cycles)
{
    const struct cable *cable = context;
    double share = sqrt(hypot(cycles * cable->rate_hz, SKIN_CORNER_HZ) / hypot(QUOTED_HZ, SKIN_CORNER_HZ));
    return pow(10, -cable->loss_db * share / 20);
}

bool cvbs_wave_cable(struct cvbs_wave *wave, double loss_db, struct cvbs_error *error)
{
    if (loss_db == 0)
        return true;
    double taps = fmax(TAIL_S * wave->rate_hz, FEWEST_TAPS);
    if (taps > TAPS_LIMIT)
        return cvbs_fail(error, "a cable can be modelled up to %g Hz; lower the rate", TAPS_LIMIT / TAIL_S);
    struct cvbs_fir fir;
    return cvbs_fir_design_minimum_phase(&fir, cable_response, &(struct cable){loss_db, wave->rate_hz},
                                         (int)taps, error) &&
           cvbs_wave_filter(wave, 1, &fir, 1, error);
}

static bool design_path(struct cvbs_fir *fir, double delay_samples, double gain, struct cvbs_error *error)
{
    if (fabs(delay_samples) > DELAY_LIMIT_SAMPLES)
        return cvbs_fail(error, "an echo may be %d samples away at most", DELAY_LIMIT_SAMPLES);
    int reach = delay_samples == rint(delay_samples) ? 0 : ECHO_REACH;
    *fir = (struct cvbs_fir){.count = 2 * reach + 1, .first = (int)-rint(delay_samples) - reach};
    fir->taps = cvbs_allocate((size_t)fir->count, sizeof(float), error);
    for (int k = 0; fir->taps && k < fir->count; k++)
        fir->taps[k] = (float)(gain * cvbs_lowpass_tap(fir->first + k + delay_samples, 0.5, ECHO_REACH,
                                                       ECHO_KAISER_BETA));
    return fir->taps != NULL;
}

bool cvbs_wave_echo(struct cvbs_wave *wave, const struct cvbs_channel *channel, struct cvbs_error *error)
{
    if (channel->echo_count == 0)
        return true;
    struct cvbs_fir paths[CVBS_ECHOES_LIMIT + 1];
    for (int n = 0; n <= channel->echo_count; n++) {
        struct cvbs_echo path = n == 0 ? (struct cvbs_echo){0, 1} : channel->echoes[n - 1];
        if (!design_path(&paths[n], path.delay_s * wave->rate_hz, path.gain, error)) {
            while (n > 0)
                free(paths[--n].taps);
            return false;
        }
    }
    return cvbs_wave_filter(wave, 1, paths, channel->echo_count + 1, error);
}
