/* Byte streams into slots frames. Channels take turns by weight; one with nothing to send loses its turn. */
#ifndef CVBS_LINK_SLOTS_MUX_H
#define CVBS_LINK_SLOTS_MUX_H

#include "link/slots_frame.h"

enum { CVBS_SLOTS_WEIGHT_LIMIT = 1000000 };

struct cvbs_slots_inputs {
    int count;
    struct cvbs_source sources[CVBS_SLOTS_CHANNELS_LIMIT];
    int weights[CVBS_SLOTS_CHANNELS_LIMIT]; /* 0 counts as 1 */

    /*
     * Waits up to `timeout_s` until one of the sources in the set `wanted` can be read at once, and returns
     * those that can. NULL where all always can.
     */
    uint32_t (*ready)(void *state, uint32_t wanted, double timeout_s);
    void *state;
    /*
     * How long, in all, channels are held back for one whose turn it is; and how long bytes wait for more to
     * fill their frame. While neither runs out, the output does not depend on timing.
     */
    double wait_s;
};

/* Runs until every source has ended. */
bool cvbs_slots_mux(const struct cvbs_slots_inputs *inputs, struct cvbs_sink sink, struct cvbs_error *error);

#endif
