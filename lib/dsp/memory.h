/* Allocation that reports its failure. */
#ifndef CVBS_DSP_MEMORY_H
#define CVBS_DSP_MEMORY_H

#include <stdlib.h>

#include "dsp/error.h"

/* Zeroed memory on a cache line boundary, to be given to free().
 * NULL, with the error set, if there is none. */
void *cvbs_allocate(size_t count, size_t size, struct cvbs_error *error);

/* The same for megabytes, not zeroed, on huge pages where the system has them. May round *size up. */
void *cvbs_allocate_bulk(size_t *size, struct cvbs_error *error);

#endif
