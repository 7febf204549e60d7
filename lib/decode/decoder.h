/* The decoder: fields from the receiver in, pictures out, on worker threads. */
#ifndef CVBS_DECODE_DECODER_H
#define CVBS_DECODE_DECODER_H

#include "decode/comb.h"
#include "dsp/workers.h"
#include "video/field.h"
#include "video/picture.h"

/* All zero gives 8-bit grey frames in square pixels through the 2D comb. */
struct cvbs_decoder_settings {
    enum cvbs_pixels pixels;
    int depth;
    int width;
    enum cvbs_comb_kind comb;
};

struct cvbs_decoder;

/* The sink is called in order, one call at a time, from any of the pool's threads. */
struct cvbs_decoder *cvbs_decoder_open(const struct cvbs_decoder_settings *settings,
                                       struct cvbs_workers *workers, struct cvbs_picture_sink sink,
                                       struct cvbs_error *error);
/* Takes the field over, and releases it when done. */
bool cvbs_decoder_push(struct cvbs_decoder *decoder, struct cvbs_field *field, struct cvbs_error *error);
/* Delivers all that is held. */
bool cvbs_decoder_finish(struct cvbs_decoder *decoder, struct cvbs_error *error);
void cvbs_decoder_close(struct cvbs_decoder *decoder);

#endif
