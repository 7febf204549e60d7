#include "dsp/random.h"

struct cvbs_random cvbs_random_for(uint64_t seed, const char *use)
{
    struct cvbs_random random = {seed};
    for (; *use; use++)
        random.state = cvbs_random_bits(&random) + (uint8_t)*use;
    return random;
}

int64_t cvbs_random_gap(struct cvbs_random *random, double chance)
{
    const double never = 0x1p61;
    if (chance <= 0 || chance >= 1)
        return chance <= 0 ? (int64_t)never : 0;
    return (int64_t)fmin(log(1 - cvbs_random_uniform(random)) / log1p(-chance), never);
}
