/* The compression that PNG and TIFF share: differences between neighbours, in a zlib stream. */
#ifndef CVBS_IO_PICTURES_DEFLATE_H
#define CVBS_IO_PICTURES_DEFLATE_H

#include "io/bytes.h"

/* Appends the zlib stream (RFC 1950) of the bytes. */
bool cvbs_deflate(const uint8_t *bytes, size_t size, struct cvbs_buffer *coded, struct cvbs_error *error);

/* out = value - other, in words of 8 or 16 bits. `out` may be `value`, and `other` may lie before it. */
void cvbs_subtract(const uint8_t *value, const uint8_t *other, size_t size_bytes, int depth, uint8_t *out);

#endif
