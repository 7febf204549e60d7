/*
 * Reads WAV, RF64 (EBU Tech 3306) and Sony Wave64 with integer or floating-point samples. These do not go
 * through libsndfile because it believes the header's sizes, which a capture outgrows in a minute.
 * Compressed WAV is handed on to it.
 */
#include "dsp/maths.h"
#include "io/bytes.h"
#include "io/samples/pcm.h"

enum {
    TAG_INTEGER = 1,
    TAG_FLOAT = 3,
    TAG_EXTENSIBLE = 0xFFFE,
    FORMAT_BYTES = 16,
    EXTENSIBLE_TAG_AT = 24, /* the start of the subformat's GUID */
    BODY_BYTES = 26,        /* all that we need of any chunk */
    FORMAT_SEARCH_BYTES = 1 << 16,
};

/* Wave64 has the same chunks, but the names go on to be GUIDs, and sizes count the chunk's own header. */
struct flavour {
    int name_bytes, size_bytes, counted_header_bytes, alignment;
};
static const struct flavour riff = {4, 4, 0, 2}, wave64 = {16, 8, 24, 8};

static const struct flavour *flavour_of(struct cvbs_input *input)
{
    if (cvbs_input_matches(input, 0, "riff\x2E\x91\xCF\x11"))
        return &wave64;
    bool is_riff = cvbs_input_matches(input, 0, "RIFF") || cvbs_input_matches(input, 0, "RF64") ||
                   cvbs_input_matches(input, 0, "BW64");
    return is_riff ? &riff : NULL;
}

bool cvbs_wav_recognise(struct cvbs_input *input)
{
    return flavour_of(input) != NULL;
}

static size_t header_bytes(const struct flavour *flavour)
{
    return (size_t)flavour->name_bytes + (size_t)flavour->size_bytes;
}

static uint64_t body_bytes(const struct flavour *flavour, const uint8_t *header)
{
    uint64_t size = CVBS_MIN(cvbs_get_little(header + flavour->name_bytes, flavour->size_bytes), INT64_MAX);
    return size - CVBS_MIN(size, (uint64_t)flavour->counted_header_bytes);
}

static uint64_t padded(const struct flavour *flavour, uint64_t size)
{
    return size + -size % (uint64_t)flavour->alignment;
}

static int format_tag(const uint8_t *body, uint64_t size)
{
    int tag = (int)cvbs_get_little(body, 2);
    return tag == TAG_EXTENSIBLE && size >= BODY_BYTES ? (int)cvbs_get_little(body + EXTENSIBLE_TAG_AT, 2)
                                                       : tag;
}

/* Only peeks, as libsndfile needs the header too. */
static bool is_compressed(struct cvbs_input *input, const struct flavour *flavour)
{
    size_t header = header_bytes(flavour);
    for (uint64_t at = header + (size_t)flavour->name_bytes; at < FORMAT_SEARCH_BYTES;) {
        const uint8_t *bytes = cvbs_input_head(input, (size_t)at + header + BODY_BYTES);
        if (!bytes)
            return false;
        uint64_t size = body_bytes(flavour, bytes + at);
        int tag = format_tag(bytes + at + header, size);
        if (memcmp(bytes + at, "fmt ", 4) == 0)
            return tag != TAG_INTEGER && tag != TAG_FLOAT;
        at += header + padded(flavour, size);
    }
    return false;
}

static bool parse_format(const uint8_t *body, uint64_t size, struct cvbs_pcm *pcm, struct cvbs_error *error)
{
    int tag = format_tag(body, size);
    if (size < FORMAT_BYTES || (tag != TAG_INTEGER && tag != TAG_FLOAT))
        return cvbs_fail(error, "the WAV header's format chunk is damaged");
    pcm->channels = (int)cvbs_get_little(body + 2, 2);
    pcm->rate_hz = (double)cvbs_get_little(body + 4, 4);
    int block_bytes = (int)cvbs_get_little(body + 12, 2);
    int bits = (int)cvbs_get_little(body + 14, 2);
    if (pcm->channels == 0 || bits == 0)
        return cvbs_fail(error, "the WAV header is damaged: it states %d channels of %d bits", pcm->channels,
                         bits);
    /* 24 bits may lie in 4 bytes; but a block size that fits nothing is the writer's slip. */
    pcm->coding.bytes = bits == 24 && block_bytes == 4 * pcm->channels ? 4 : (bits + 7) / 8;
    pcm->coding.real = tag == TAG_FLOAT;
    pcm->coding.is_unsigned = pcm->coding.bytes == 1;
    return true;
}

/* Reads the chunks up to the first sample. */
static bool read_chunks(struct cvbs_input *input, const struct flavour *flavour, uint64_t *file_bytes,
                        struct cvbs_pcm *pcm, struct cvbs_error *error)
{
    pcm->size_wraps = flavour == &riff;
    for (;;) {
        uint8_t header[BODY_BYTES];
        uint8_t body[BODY_BYTES] = {0};
        if (!cvbs_input_take(input, header, header_bytes(flavour), "WAV header", error))
            return false;
        uint64_t size = body_bytes(flavour, header);
        if (memcmp(header, "data", 4) == 0) {
            if (!pcm->size_bytes)
                pcm->size_bytes = size;
            return pcm->channels || cvbs_fail(error, "the WAV header has no format chunk before its samples");
        }
        size_t kept = (size_t)CVBS_MIN(size, sizeof body);
        if (!cvbs_input_take(input, body, kept, "WAV header", error) ||
            !cvbs_input_skip(input, padded(flavour, size) - kept, error))
            return false;
        if (memcmp(header, "fmt ", 4) == 0 && !parse_format(body, size, pcm, error))
            return false;
        if (memcmp(header, "ds64", 4) == 0 && cvbs_get_little(body + 8, 8)) {
            *file_bytes = cvbs_get_little(body, 8) + header_bytes(flavour);
            pcm->size_bytes = cvbs_get_little(body + 8, 8);
            pcm->size_wraps = false;
        }
    }
}

bool cvbs_wav_open(struct cvbs_input *input, const struct cvbs_sample_reader_settings *settings,
                   struct cvbs_samples *samples, struct cvbs_error *error)
{
    const struct flavour *flavour = flavour_of(input);
    if (!flavour)
        return cvbs_fail(error, "has no WAV header; leave out -t, or give the type of its samples");
    samples->container = flavour == &wave64 ? "W64" : cvbs_input_matches(input, 0, "RIFF") ? "WAV" : "RF64";
    if (is_compressed(input, flavour))
        return cvbs_sndfile_open(input, settings, samples, error);

    uint8_t header[64];
    if (!cvbs_input_take(input, header, header_bytes(flavour) + (size_t)flavour->name_bytes, "WAV header",
                         error))
        return false;
    if (memcmp(header + header_bytes(flavour), flavour == &riff ? "WAVE" : "wave", 4) != 0)
        return cvbs_fail(error, "is a RIFF file such as AVI, not a WAV");
    uint64_t file_bytes = header_bytes(flavour) + body_bytes(flavour, header);
    struct cvbs_pcm pcm = {0};
    if (!read_chunks(input, flavour, &file_bytes, &pcm, error))
        return false;
    pcm.trailer_bytes = file_bytes - cvbs_input_offset(input) - pcm.size_bytes;
    if (pcm.size_wraps)
        pcm.trailer_bytes &= UINT32_MAX;
    return cvbs_pcm_open(input, &pcm, settings->format, samples, error);
}
