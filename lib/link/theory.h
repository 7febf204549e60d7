/* What a framing will do on random data and independent bit errors. Overlap of the word is left out. */
#ifndef CVBS_LINK_THEORY_H
#define CVBS_LINK_THEORY_H

#include "link/framing.h"

struct cvbs_theory {
    double imitation;  /* the chance that the word matches at one position of random bits */
    double miss;       /* the chance that errors spoil a true word */
    double false_lock; /* the chance that a frame of random bits holds a candidate that earns the lock */
    /* Means, in periods of the word. The locks count from a random start to the last word of the proof. */
    double lock_frames, one_candidate_lock_frames;
    double hold_frames;    /* until errors alone lose a true lock */
    double release_frames; /* words tested until a lock is lost that has turned false */
};

struct cvbs_theory cvbs_theory(const struct cvbs_framing *framing, double bit_error_rate);

#endif
