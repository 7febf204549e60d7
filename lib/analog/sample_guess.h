/*
 * The type of headerless samples that are not video, or not yet. Read as the right type they are the easiest
 * to predict, and so would take the fewest bits to store.
 */
#ifndef CVBS_ANALOG_SAMPLE_GUESS_H
#define CVBS_ANALOG_SAMPLE_GUESS_H

#include "dsp/sample.h"

enum { CVBS_GUESS_BYTES = 1 << 16 }; /* no more are looked at */

/* CVBS_S16, unless the bytes are plainly u8, s8 or f32. */
enum cvbs_type cvbs_guess_real_type(const uint8_t *bytes, size_t size);

enum { CVBS_IQ_GUESSES = 4 };

/* Of I and Q in turn: CVBS_U8, CVBS_S8, CVBS_S16 or CVBS_F32, the likeliest first. */
void cvbs_guess_iq_types(const uint8_t *bytes, size_t size, enum cvbs_type types[CVBS_IQ_GUESSES]);

#endif
