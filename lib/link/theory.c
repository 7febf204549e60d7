#include "link/theory.h"

#include <math.h>

/* That from `fewest` to `most` of `count` bits are wrong. */
static double binomial(int count, int fewest, int most, double chance)
{
    double sum = 0, ways = 1;
    for (int wrong = 0; wrong <= most; wrong++) {
        if (wrong >= fewest)
            sum += ways * pow(chance, wrong) * pow(1 - chance, count - wrong);
        ways = ways * (count - wrong) / (wrong + 1);
    }
    return sum;
}

/* The mean number of trials until `run` in a row have come off. */
static double trials_until_run(double chance, int run)
{
    double trials = 0;
    for (int n = 0; n < run; n++)
        trials = (trials + 1) / chance;
    return trials;
}

/* An imitation costs at least a frame, and the search then goes on a bit further. */
static double one_candidate_frames(const struct cvbs_framing *framing, const struct cvbs_theory *theory)
{
    double period = (double)cvbs_framing_period_bits(framing), match = 1 - theory->miss;
    double lap = 1 + (period - framing->word.bits) * theory->imitation / (1 - theory->imitation);
    double laps_in_vain = pow(match, -framing->lock) - 1;
    double confirming = trials_until_run(match, framing->lock - 1);
    return lap * (0.5 + laps_in_vain) + confirming;
}

struct cvbs_theory cvbs_theory(const struct cvbs_framing *framing, double bit_error_rate)
{
    const int bits = cvbs_bits_count(framing->word.mask);
    struct cvbs_theory theory = {.imitation = binomial(bits, 0, framing->errors, 0.5),
                                 .miss = binomial(bits, framing->errors + 1, bits, bit_error_rate)};
    double candidates = (double)cvbs_framing_period_bits(framing);
    if (framing->polarity == CVBS_POLARITY_AUTO)
        candidates *= 2;
    double alternates = cvbs_bits_count(framing->alternate.mask) * (framing->lock - 1);
    theory.false_lock = -expm1(candidates * log1p(-pow(theory.imitation, framing->lock) * exp2(-alternates)));
    theory.lock_frames = trials_until_run(1 - theory.miss, framing->lock) - 0.5;
    theory.one_candidate_lock_frames = one_candidate_frames(framing, &theory);
    theory.hold_frames = trials_until_run(theory.miss, framing->lose);
    theory.release_frames = trials_until_run(1 - theory.imitation, framing->lose);
    return theory;
}
