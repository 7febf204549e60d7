/* What may follow the decoder: deinterlacing, averaging, and holding a stream to one size and rate. */
#ifndef CVBS_DECODE_FINISHING_H
#define CVBS_DECODE_FINISHING_H

#include "video/picture.h"

/* Each stage starts as all zero but for `next` and its settings. Its `write` is that of a picture sink. */

/* Keeps the top field and remakes the bottom one where the picture moves. */
struct cvbs_deinterlacer {
    struct cvbs_picture_sink next;
    double from_s; /* earlier pictures only show what moves */
    struct cvbs_picture before, result;
};
bool cvbs_deinterlace(void *deinterlacer, const struct cvbs_picture *picture, struct cvbs_error *error);
void cvbs_deinterlacer_clear(struct cvbs_deinterlacer *deinterlacer);

/*
 * Makes one picture of each `count`. It takes 16-bit CVBS_YCBCR or CVBS_LUMA, whose headroom lets noise
 * around black and white average out instead of being clipped.
 */
struct cvbs_averager {
    struct cvbs_picture_sink next;
    int count, depth;
    enum cvbs_pixels pixels;
    struct cvbs_picture result;
    uint32_t *sums;
    int gathered;
};
enum { CVBS_AVERAGE_LIMIT = 65536 };
bool cvbs_average(void *averager, const struct cvbs_picture *picture, struct cvbs_error *error);
bool cvbs_averager_flush(struct cvbs_averager *averager,
                         struct cvbs_error *error); /* a last, smaller group */
void cvbs_averager_clear(struct cvbs_averager *averager);

/* After a change of standard, scales pictures to the first one's size,
 * and drops or repeats them to its rate. */
struct cvbs_conformer {
    struct cvbs_picture_sink next;
    struct cvbs_picture first;
    double owed; /* pictures */
};
bool cvbs_conform(void *conformer, const struct cvbs_picture *picture, struct cvbs_error *error);
void cvbs_conformer_clear(struct cvbs_conformer *conformer);

#endif
