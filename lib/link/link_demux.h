/*
 * Aligned link frames back into pictures and sound. Each half line goes to its place, and what is missing is
 * concealed, so that both keep time. The link has no check on a pixel's value: single bit errors pass.
 */
#ifndef CVBS_LINK_LINK_DEMUX_H
#define CVBS_LINK_LINK_DEMUX_H

#include "link/aligner.h"
#include "link/link_frame.h"
#include "video/picture.h"

struct cvbs_link_losses {
    uint64_t lost_frames;    /* counted from the start of the first picture to the end of the last */
    uint64_t damaged_frames; /* in part concealed, after a slip or a burst of errors */
    uint64_t stray_frames;   /* repeated; left out */
    uint64_t spare_bits, spare_errors; /* of the bits that are sent as 0, in whole frames */
};

struct cvbs_link_demux;

/* `sound` takes s16 samples, and may be all zero. */
struct cvbs_link_demux *cvbs_link_demux_open(struct cvbs_picture_sink pictures, struct cvbs_sink sound,
                                             struct cvbs_error *error);
void cvbs_link_demux_close(struct cvbs_link_demux *demux);

bool cvbs_link_demux_push(struct cvbs_link_demux *demux, const struct cvbs_frame *frame,
                          struct cvbs_error *error);
/* Delivers a picture that has been begun. */
bool cvbs_link_demux_finish(struct cvbs_link_demux *demux, struct cvbs_error *error);
struct cvbs_link_losses cvbs_link_demux_losses(const struct cvbs_link_demux *demux);

#endif
