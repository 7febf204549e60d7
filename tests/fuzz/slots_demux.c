/* Slots frames of any content. Their CRC is put right first, or nothing would get past it. */
#include <libdeflate.h>

#include "../unit/streams.h"
#include "link/slots_demux.h"

enum { CRC_AT = CVBS_SLOTS_FRAME_BYTES - 4, OUTPUT_LIMIT_BYTES = 1 << 22 };

static bool fill_disk(void *written, const void *bytes, size_t size, struct cvbs_error *error)
{
    (void)bytes;
    return (*(size_t *)written += size) < OUTPUT_LIMIT_BYTES || cvbs_fail(error, "full");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cvbs_error error;
    struct cvbs_slots_demux *demux = cvbs_slots_demux_open(size % 2 == 0, &error);
    size_t written = 0;
    bool going = true;
    for (size_t at = 0; going && at + CVBS_SLOTS_FRAME_BYTES <= size; at += CVBS_SLOTS_FRAME_BYTES) {
        uint8_t frame[CVBS_SLOTS_FRAME_BYTES];
        memcpy(frame, data + at, sizeof frame);
        cvbs_put_big(frame + CRC_AT, libdeflate_crc32(0, frame + 4, CRC_AT - 4), 4);
        int channels = at ? 0 : cvbs_slots_demux_start(demux, frame, &error);
        for (int n = 0; n < channels; n += 2)
            CHECK(cvbs_slots_demux_connect(
                demux, n, (struct cvbs_slots_output){.sink = {fill_disk, &written}}, &error));
        going = (at || channels) && cvbs_slots_demux_push(demux, frame, &error);
    }
    if (going && cvbs_slots_demux_flush(demux, &error))
        CHECK(written <= size + cvbs_slots_demux_losses(demux).filled_bytes);
    cvbs_slots_demux_close(demux);
    return 0;
}
