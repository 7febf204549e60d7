/* The decoder: fields from the receiver in, pictures out, on worker threads. */
#ifndef CVBS_DECODE_DECODER_H
#define CVBS_DECODE_DECODER_H

#include "decode/damage.h"
#include "decode/settings.h"
#include "dsp/workers.h"
#include "video/field.h"

struct cvbs_decoder;

/* The sink is called in order, one call at a time, from any of the pool's threads. */
struct cvbs_decoder *cvbs_decoder_open(const struct cvbs_decoder_settings *settings,
                                       struct cvbs_workers *workers, struct cvbs_picture_sink sink,
                                       struct cvbs_error *error);
/* Takes the field over, and releases it when done. */
bool cvbs_decoder_push(struct cvbs_decoder *decoder, struct cvbs_field *field, struct cvbs_error *error);
/* True once further fields can change nothing, because of the settings' limits. */
bool cvbs_decoder_is_satisfied(const struct cvbs_decoder *decoder);
/* Delivers all that is held. */
bool cvbs_decoder_finish(struct cvbs_decoder *decoder, struct cvbs_error *error);
const struct cvbs_decoder_report *cvbs_decoder_report(const struct cvbs_decoder *decoder); /* once finished */
void cvbs_decoder_close(struct cvbs_decoder *decoder);

#endif
