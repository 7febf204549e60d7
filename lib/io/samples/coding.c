#include "io/samples/coding.h"

#include "io/bytes.h"

struct cvbs_coding cvbs_coding_of(struct cvbs_sample_format format)
{
    const struct cvbs_type_info *info = cvbs_type_info(format.type);
    return (struct cvbs_coding){.bytes = format.packed_bits ? (format.packed_bits + 7) / 8 : info->bytes,
                                .low_bits = format.packed_bits % 8 ? format.packed_bits : 0,
                                .real = format.type == CVBS_F32,
                                .big_endian = cvbs_is_big_endian(format.type),
                                .is_unsigned = info->lowest == 0};
}

/* No type holds these integers, so they become floats of the same value. */
static bool is_long_integer(struct cvbs_coding coding)
{
    return !coding.real && (coding.bytes == 8 || (coding.bytes == 4 && coding.is_unsigned));
}

static enum cvbs_type type_of(struct cvbs_coding coding)
{
    if (coding.real || is_long_integer(coding))
        return CVBS_F32;
    if (coding.bytes == 1)
        return coding.is_unsigned ? CVBS_U8 : CVBS_S8;
    if (coding.bytes > 2)
        return CVBS_S32;
    if (coding.big_endian && !coding.low_bits)
        return coding.is_unsigned ? CVBS_U16BE : CVBS_S16BE;
    return coding.is_unsigned ? CVBS_U16 : CVBS_S16;
}

bool cvbs_coding_amend(struct cvbs_coding *stated, struct cvbs_sample_format asked)
{
    struct cvbs_coding coding = cvbs_coding_of(asked);
    if (!asked.packed_bits && asked.type == type_of(*stated))
        return true;
    if (coding.bytes != stated->bytes || coding.real != stated->real ||
        coding.big_endian > stated->big_endian)
        return false;
    stated->is_unsigned = coding.is_unsigned;
    stated->low_bits = coding.low_bits;
    return true;
}

static void widen_little(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    (void)how;
    for (size_t n = 0; n < count; n++)
        cvbs_put_little(out + 4 * n, cvbs_get_little(in + 3 * n, 2) << 8 | (uint32_t)in[3 * n + 2] << 24, 4);
}

static void widen_big(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    for (size_t n = 0; n < count; n++, in += how->in_bytes)
        cvbs_put_little(out + 4 * n, cvbs_get_big(in, 2) << 16 | in[2] << 8 | (how->in_bytes > 3 ? in[3] : 0),
                        4);
}

static void narrow(uint64_t bits, uint8_t *out)
{
    double wide = 0;
    memcpy(&wide, &bits, sizeof wide);
    float value = (float)wide;
    memcpy(out, &value, sizeof value);
}

static void narrow_little(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    for (size_t n = 0; n < count; n++)
        narrow(cvbs_get_little(in + n * how->in_bytes, 8), out + 4 * n);
}

static void narrow_big(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    for (size_t n = 0; n < count; n++)
        narrow(cvbs_get_big(in + n * how->in_bytes, 8), out + 4 * n);
}

static void justify_little(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    const int shift = how->spare_bits;
    for (size_t n = 0; n < count; n++)
        cvbs_put_little(out + 2 * n, cvbs_get_little(in + 2 * n, 2) << shift, 2);
}

static void justify_big(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    cvbs_swap_words(in, count, out);
    justify_little(how, out, count, out);
}

static void float_integers(const struct cvbs_repacking *how, const uint8_t *in, size_t count, uint8_t *out)
{
    for (size_t n = 0; n < count; n++) {
        float value = (float)(int64_t)cvbs_get_little(in + n * how->in_bytes, (int)how->in_bytes);
        memcpy(out + 4 * n, &value, sizeof value);
    }
}

static bool is_supported(struct cvbs_coding coding)
{
    if (is_long_integer(coding))
        return !coding.big_endian;
    return coding.real ? coding.bytes == 4 || coding.bytes == 8 : coding.bytes >= 1 && coding.bytes <= 4;
}

bool cvbs_samples_unpack(struct cvbs_samples *samples, struct cvbs_coding coding, struct cvbs_error *error)
{
    if (!is_supported(coding))
        return cvbs_fail(error, "%s samples of %d bits are not supported; convert them to 16-bit integers",
                         coding.real ? "floating-point" : "integer", 8 * coding.bytes);
    samples->source.type = type_of(coding);
    struct cvbs_repacking how = {.in_bytes = (size_t)coding.bytes,
                                 .out_bytes = (size_t)cvbs_type_info(samples->source.type)->bytes,
                                 .spare_bits = 16 - coding.low_bits};
    if (coding.low_bits)
        how.convert = coding.big_endian ? justify_big : justify_little;
    else if (is_long_integer(coding))
        how.convert = float_integers;
    else if (coding.bytes == 8)
        how.convert = coding.big_endian ? narrow_big : narrow_little;
    else if (coding.bytes > 2 && coding.big_endian)
        how.convert = widen_big;
    else if (coding.bytes == 3)
        how.convert = widen_little;
    return !how.convert || cvbs_samples_repack(samples, how, error);
}

bool cvbs_samples_decoded(struct cvbs_samples *samples, enum cvbs_type type, int bits,
                          struct cvbs_sample_format asked, struct cvbs_error *error)
{
    struct cvbs_coding coding = cvbs_coding_of((struct cvbs_sample_format){.type = type});
    bool as_stated = !asked.type || (asked.type == type && asked.packed_bits == bits);
    /* A decoder moves narrow samples to the top of the word, so their low bits are no longer the file's. */
    if (!as_stated && !(cvbs_coding_amend(&coding, asked) && (!coding.low_bits || bits == 16)))
        return cvbs_fail(error, "the %s file decodes to %s samples, not %s; leave out -t", samples->container,
                         cvbs_type_info(type)->name, cvbs_sample_type_name(asked));
    return cvbs_samples_unpack(samples, coding, error);
}
