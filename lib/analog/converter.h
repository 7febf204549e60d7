/* A flash converter of 1 to 8 bits with its usual faults, and the R-2R ladder that leads back. */
#ifndef CVBS_ANALOG_CONVERTER_H
#define CVBS_ANALOG_CONVERTER_H

#include "dsp/stream.h"
#include "dsp/wave.h"
#include "video/standard.h"

enum { CVBS_CODES = 256, CVBS_BLANK_CODE = 64 };

/* code = round((volts - low_v) / (high_v - low_v) * 2^bits), halves upwards. Both 0: none. */
struct cvbs_vref {
    double low_v, high_v;
};

struct cvbs_converter {
    const char *name; /* of a preset */
    double rate_hz;   /* 0: the input's */
    int bits;
    bool aliasing;         /* it has no filter in front */
    struct cvbs_vref vref; /* without the clamp; none spreads the codes evenly from -1 to 1 V */
    bool no_clamp;
    bool sync_at_zero; /* the AGC spreads the sync over all codes below blanking, instead of 200 codes a volt
                        */
    int peak_code;     /* with the AGC, of 8 bits; 0: no limit */
    double inl_lsb, dnl_lsb, dither_lsb, jitter_s;
    uint64_t seed;
};

enum { CVBS_CONVERTER_PRESET_COUNT = 3 };
extern const struct cvbs_converter cvbs_converter_presets[CVBS_CONVERTER_PRESET_COUNT];

/* The window in force. `clamped` is the standard of a signal that went through the clamp, else NULL. */
struct cvbs_vref cvbs_converter_vref(const struct cvbs_converter *converter,
                                     const struct cvbs_standard *clamped);

/* The resolution at which the clamp puts blanking at this code, else 8. */
int cvbs_converter_bits_for(double blank_code);

struct cvbs_adc;

/* Takes over the wave of volts, also when it fails. A change of rate and jitter need the wave's rate. */
struct cvbs_adc *cvbs_adc_open(struct cvbs_wave *volts, const struct cvbs_converter *converter,
                               const struct cvbs_standard *clamped, struct cvbs_error *error);
void cvbs_adc_close(struct cvbs_adc *adc);
struct cvbs_source cvbs_adc_codes(struct cvbs_adc *adc); /* its rate_hint_hz is exact, if known */
uint64_t cvbs_adc_clipped(const struct cvbs_adc *adc);

/* Starts a chain with the volts of one channel of u8 codes. A code that needs more bits is an error. */
bool cvbs_wave_from_codes(struct cvbs_wave *wave, const struct cvbs_source *codes, int bits,
                          struct cvbs_vref vref, struct cvbs_error *error);

#endif
