/* Two pictures on alternate lines of one signal, and back. cvbs-formats(5) describes the signal. */
#ifndef CVBS_COMPOSE_LINE_MUX_H
#define CVBS_COMPOSE_LINE_MUX_H

#include "compose/mark.h"

/* Its frames are 8-bit CVBS_YCBCR and twice the standard's height: channel 1 above channel 2. */
struct cvbs_sender *cvbs_line_mux_open(const struct cvbs_encoder_options *options, struct cvbs_error *error);

struct cvbs_line_demux {
    struct cvbs_mark_reader marks;
    int channel; /* from 0 */
    int first;   /* the channel on the first picture line of the field after the last one seen */
    int64_t next_index;
};

/* Makes shots of one channel, from its own lines alone. The state must outlive the lens. */
struct cvbs_lens cvbs_line_demux_lens(struct cvbs_line_demux *demux, int channel);

#endif
