/*
 * Any input as a wave of volts, for tools that take video and other samples alike. Video tells its own type,
 * rate and levels. The search for it is bounded, and nothing that it reads is lost.
 */
#ifndef CVBS_SYNC_FEED_H
#define CVBS_SYNC_FEED_H

#include "dsp/replay.h"
#include "dsp/wave_source.h"
#include "sync/receiver.h"

enum { CVBS_FEED_SEARCH_BYTES = 16 << 20, CVBS_FEED_LONG_SEARCH_BYTES = 192 << 20 };

/* Must stay in place while it is open. */
struct cvbs_feed {
    bool video;
    struct cvbs_signal signal; /* of video */
    double rate_hz;            /* 0 where unknown */
    /* Video: its levels at the start, with blanking at 0 V. Otherwise the same as `nominal`. */
    struct cvbs_scaling measured;
    struct cvbs_scaling nominal; /* the type's own scale */

    struct cvbs_receiver_settings settings;
    struct cvbs_replay replay;
};

/*
 * Looks for video if told to. A standard in the settings promises it: the search is then the long one, and
 * must succeed. Headerless samples that are not video are what their extension says, else s16. To be closed
 * after failure too.
 */
bool cvbs_feed_open(struct cvbs_feed *feed, const struct cvbs_source *source,
                    const struct cvbs_receiver_settings *settings, bool look, struct cvbs_error *error);
void cvbs_feed_close(struct cvbs_feed *feed); /* after its wave */

/* Starts a chain with the whole input at one scale, `measured` or `nominal`. sync/clamp.h has the other way.
 */
bool cvbs_wave_from_feed(struct cvbs_wave *wave, struct cvbs_feed *feed, const struct cvbs_scaling *scaling,
                         struct cvbs_error *error);

#endif
