/* Stand-ins for the pixels and sound samples that the link lost. What did arrive is never changed. */
#ifndef CVBS_LINK_CONCEAL_H
#define CVBS_LINK_CONCEAL_H

#include "link/link_frame.h"

/*
 * Of a link picture, with a flag for each pixel. A hole takes the picture before (NULL if there is none)
 * where that matches its edges or the hole is tall; otherwise it is bridged from above and below.
 */
void cvbs_conceal_picture(uint8_t *pixels, const bool *arrived, const uint8_t *before);

/* Short gaps are bridged, and long ones are silent. `before` is the sample ahead of the first. */
void cvbs_conceal_sound(int16_t *samples, const bool *arrived, int count, int16_t before);

#endif
