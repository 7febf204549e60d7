/* Any samples through clock recovery. The first two bytes say what it is told, and the samples' type. */
#include "../unit/streams.h"
#include "link/line_code.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct cvbs_bit_writer writer;
    if (size < 2)
        return 0;
    const struct cvbs_line_format format = {data[0] % 3, data[1] * data[1] / 16.0, data[0] & 4};
    const enum cvbs_type type = data[0] & 8 ? CVBS_F32 : CVBS_S16;
    const size_t count = (size - 2) / (size_t)cvbs_type_info(type)->bytes;
    float *volts = calloc(count + 1, sizeof *volts);
    CHECK(volts);
    cvbs_samples_to_volts(type, data + 2, count, volts);
    struct cvbs_floats floats = {volts, count};
    const struct cvbs_wave wave = cvbs_memory_wave(&floats, 0);
    struct cvbs_buffer bits = {0};
    struct cvbs_line_report report;
    struct cvbs_error error;
    writer.batch.sink = into(&bits);
    if (cvbs_line_decode(&wave, &format, &writer, &report, &error))
        CHECK(bits.size == (report.bits + 7) / 8 && report.bits <= count + 2);
    writer.batch.sink.state = NULL;
    free(bits.bytes);
    free(volts);
    return 0;
}
