/* Codes to volts through an ideal R-2R ladder. */
#include <stdlib.h>

#include "analog/converter.h"
#include "dsp/memory.h"
#include "dsp/wave_source.h"

struct dac {
    struct cvbs_source codes;
    struct cvbs_wave volts;
    int bits;
};

static ptrdiff_t read_checked(void *state, void *bytes, size_t size, struct cvbs_error *error)
{
    const struct dac *dac = state;
    uint8_t *codes = bytes;
    ptrdiff_t got = dac->codes.read(dac->codes.state, bytes, size, error);
    for (ptrdiff_t n = 0; dac->codes.type == CVBS_S8 && n < got; n++) /* as FLAC stores them */
        codes[n] ^= 0x80;
    for (ptrdiff_t n = 0; dac->bits < 8 && n < got; n++)
        if (codes[n] >> dac->bits) {
            cvbs_fail(error, "code %d does not fit %d bits; give the right --bits", codes[n], dac->bits);
            return -1;
        }
    return got;
}

static ptrdiff_t read_volts(void *state, float *samples, size_t count, struct cvbs_error *error)
{
    return cvbs_wave_read(&((struct dac *)state)->volts, samples, count, error);
}

static void close_dac(void *state)
{
    cvbs_wave_close(&((struct dac *)state)->volts);
    free(state);
}

bool cvbs_wave_from_codes(struct cvbs_wave *wave, const struct cvbs_source *codes, int bits,
                          struct cvbs_vref vref, struct cvbs_error *error)
{
    if (codes->type != CVBS_U8 && codes->type != CVBS_S8)
        return cvbs_fail(error, "holds %s samples, not u8 codes; leave out -d to convert them",
                         cvbs_type_info(codes->type)->name);
    struct dac *dac = cvbs_allocate(1, sizeof *dac, error);
    if (!dac)
        return false;
    *dac = (struct dac){.codes = *codes, .bits = bits};
    double codes_per_volt = (1 << bits) / (vref.high_v - vref.low_v);
    struct cvbs_scaling ladder = {CVBS_U8, -vref.low_v * codes_per_volt, codes_per_volt, 0, codes->channels};
    if (!cvbs_wave_from_source(&dac->volts, &(struct cvbs_source){.read = read_checked, .state = dac},
                               &ladder, error)) {
        free(dac);
        return false;
    }
    *wave = (struct cvbs_wave){.read = read_volts, .close = close_dac, .state = dac};
    return true;
}
