/* The CSV reader, which must make the same of a file and of a pipe, and give only finite samples. */
#include "../unit/scratch.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cvbs_sample_reader_settings settings = {.format.container = CVBS_CONTAINER_CSV};
    struct reading file = read_samples(data, size, 0, &settings, 0);
    struct reading piped = read_samples(data, size, 1 + size / 3, &settings, 0);
    CHECK(strcmp(file.message.text, piped.message.text) == 0 && file.samples.size == piped.samples.size);
    CHECK(isfinite(file.about.rate_hint_hz) && file.about.rate_hint_hz >= 0);
    for (size_t at = 0; at < file.samples.size; at += sizeof(float)) {
        float volts = 0;
        memcpy(&volts, file.samples.bytes + at, sizeof volts);
        CHECK(isfinite(volts) &&
              memcmp(file.samples.bytes + at, piped.samples.bytes + at, sizeof volts) == 0);
    }
    free(file.samples.bytes);
    free(piped.samples.bytes);
    return 0;
}
