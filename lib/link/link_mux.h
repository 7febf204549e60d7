/* Pictures and sound into link frames. The pictures set the length; sound that runs out turns silent. */
#ifndef CVBS_LINK_LINK_MUX_H
#define CVBS_LINK_LINK_MUX_H

#include "dsp/wave.h"
#include "link/link_frame.h"
#include "video/picture.h"

struct cvbs_link_settings {
    uint8_t word;
    bool plain;                    /* not scrambled */
    const struct cvbs_wave *sound; /* at CVBS_LINK_FRAME_HZ, full scale 1; or NULL */
    int64_t picture_limit;         /* later ones are not sent; 0 is none */
};

struct cvbs_link_sent {
    int64_t pictures;
    uint64_t clipped_samples;
};

struct cvbs_link_mux;

struct cvbs_link_mux *cvbs_link_mux_open(const struct cvbs_link_settings *settings, struct cvbs_sink sink,
                                         struct cvbs_error *error);
void cvbs_link_mux_close(struct cvbs_link_mux *mux);

/* Sends a picture of any size and pixels once. */
bool cvbs_link_mux_send(struct cvbs_link_mux *mux, const struct cvbs_picture *picture,
                        struct cvbs_error *error);
/* Takes the timed pictures of a signal,
 * and sends each for as long as it is the newest, perhaps not at all. */
struct cvbs_picture_sink cvbs_link_mux_follow(struct cvbs_link_mux *mux);
struct cvbs_link_sent cvbs_link_mux_sent(const struct cvbs_link_mux *mux); /* from any thread */

#endif
