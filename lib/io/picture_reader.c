/* Chooses among the formats in pictures/, anew for each picture. */
#include "io/picture_reader.h"

#include <ctype.h>

#include "io/foreign.h"
#include "io/pictures/format.h"

bool cvbs_input_holds_pictures(struct cvbs_input *input)
{
    return cvbs_pnm_recognise(input) || cvbs_png_recognise(input);
}

/* Blanks may follow a picture. Returns 0 at the end, -1 on error. */
static ptrdiff_t skip_blanks(struct cvbs_input *input, struct cvbs_error *error)
{
    for (;;) {
        const uint8_t *next = NULL;
        ptrdiff_t got = cvbs_input_peek(input, 1, &next, error);
        if (got <= 0 || !isspace(*next))
            return got;
        if (!cvbs_input_skip(input, 1, error))
            return -1;
    }
}

static bool read_any(struct cvbs_input *input, bool first, struct cvbs_picture *picture,
                     struct cvbs_error *error)
{
    if (cvbs_pnm_recognise(input))
        return cvbs_pnm_read(input, picture, error);
    if (cvbs_png_recognise(input))
        return cvbs_png_read(input, picture, error);
    if (first && !cvbs_refuse_foreign_picture(input, error))
        return false;
    return cvbs_fail(error, first ? "is not a PNM or PNG picture; convert it with anytopnm or ffmpeg"
                                  : "what follows a picture is not another PNM or PNG picture");
}

int cvbs_picture_read(struct cvbs_input *input, struct cvbs_picture *picture, struct cvbs_error *error)
{
    bool first = cvbs_input_offset(input) == 0;
    if (first && !cvbs_input_require_data(input, error))
        return -1;
    ptrdiff_t more = first ? 1 : skip_blanks(input, error);
    if (more <= 0)
        return (int)more;
    struct cvbs_picture next = {0};
    if (!read_any(input, first, &next, error)) {
        cvbs_picture_free(&next);
        return !first && cvbs_input_stopped(input) ? 0 : -1;
    }
    cvbs_picture_free(picture);
    *picture = next;
    return 1;
}
