/* Aligned slots frames back into byte streams. It finds damage by the CRC, and cannot repair it. */
#ifndef CVBS_LINK_SLOTS_DEMUX_H
#define CVBS_LINK_SLOTS_DEMUX_H

#include "link/slots_frame.h"

/* A longer gap is left out, not filled: a receiver that joins after days should not write terabytes. */
enum { CVBS_SLOTS_FILL_LIMIT_BYTES = 1 << 30 };

struct cvbs_slots_output {
    struct cvbs_sink sink;
    void (*end)(void *state); /* optional: the channel is complete; gets the sink's state */
};

struct cvbs_slots_losses {
    uint64_t lost_frames;                 /* of any channel */
    uint64_t stray_frames;                /* repeated, out of order or after the end; left out */
    uint64_t filled_bytes, skipped_bytes; /* of the channels that are written */
    bool cut;                             /* the closing frame has not come */
};

struct cvbs_slots_demux;

/* `fill` puts zeros in the place of lost bytes. */
struct cvbs_slots_demux *cvbs_slots_demux_open(bool fill, struct cvbs_error *error);
void cvbs_slots_demux_close(struct cvbs_slots_demux *demux);

/* Looks at a first frame, which is still to be pushed, and returns the number of channels; 0 on error. */
int cvbs_slots_demux_start(struct cvbs_slots_demux *demux, const uint8_t *frame, struct cvbs_error *error);
/* A channel, from 0, that is not connected is passed over. */
bool cvbs_slots_demux_connect(struct cvbs_slots_demux *demux, int channel, struct cvbs_slots_output output,
                              struct cvbs_error *error);
bool cvbs_slots_demux_push(struct cvbs_slots_demux *demux, const uint8_t *frame, struct cvbs_error *error);
bool cvbs_slots_demux_flush(struct cvbs_slots_demux *demux, struct cvbs_error *error);
struct cvbs_slots_losses cvbs_slots_demux_losses(const struct cvbs_slots_demux *demux);

#endif
