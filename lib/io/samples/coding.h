/* How one sample is stored, and its unpacking to a type that the tools know. */
#ifndef CVBS_IO_SAMPLES_CODING_H
#define CVBS_IO_SAMPLES_CODING_H

#include "io/samples/reader.h"

struct cvbs_coding {
    int bytes;
    int low_bits; /* of a 16-bit word whose other bits mean nothing; else 0 */
    bool real, big_endian, is_unsigned;
};

struct cvbs_coding cvbs_coding_of(struct cvbs_sample_format format); /* which must have a type */

/*
 * Whether the type of -t suits samples that a container says are `stated`: it has their width, or is the type
 * that they become. If so it amends their sign and their bits in use.
 */
bool cvbs_coding_amend(struct cvbs_coding *stated, struct cvbs_sample_format asked);

/* Sets the source's type. Samples of a type that the tools know pass untouched. */
bool cvbs_samples_unpack(struct cvbs_samples *samples, struct cvbs_coding coding, struct cvbs_error *error);

/* The same for samples that a decoder gives as `type`, from `bits` in the file. Fails if -t does not suit. */
bool cvbs_samples_decoded(struct cvbs_samples *samples, enum cvbs_type type, int bits,
                          struct cvbs_sample_format asked, struct cvbs_error *error);

#endif
