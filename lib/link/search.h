/* The search for a word that returns frame after frame, at all bit positions at once. */
#ifndef CVBS_LINK_SEARCH_H
#define CVBS_LINK_SEARCH_H

#include "link/framing.h"

/* Of two candidates that earn the lock, so many more words may be read to see which lasts. */
enum { CVBS_SEARCH_DUEL_WORDS = 8 };

struct cvbs_search {
    struct cvbs_bit_window *window;
    const struct cvbs_sieve_kernels *sieve;
};

/*
 * The first candidate from `from` up to `to` that has `words` matches in a row and passes the framing's
 * verification. The window must hold those words for all positions before `to`.
 */
bool cvbs_search_first(const struct cvbs_search *search, const struct cvbs_framing *framing, int words,
                       uint64_t from, uint64_t to, struct cvbs_candidate *found);

/*
 * Of `first` and the others in its frame that earn the lock too, the one whose word lasts longest; then one
 * of the polarity preferred; then the earliest.
 */
struct cvbs_candidate cvbs_search_best(const struct cvbs_search *search, const struct cvbs_framing *framing,
                                       struct cvbs_candidate first, bool prefer_inverted);

/* Sets `word` to whatever opens three verified frames in a row among the stream's first few, if any do. */
void cvbs_search_word(const struct cvbs_search *search, const struct cvbs_framing *framing,
                      struct cvbs_word *word);

#endif
