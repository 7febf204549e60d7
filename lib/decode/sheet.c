#include "decode/sheet.h"

#include <stdlib.h>

bool cvbs_sheet_start(struct cvbs_sheet *sheet, struct cvbs_field_group *group,
                      const struct cvbs_decoder_settings *settings, struct cvbs_error *error)
{
    cvbs_group_release(&sheet->group);
    sheet->group = *group;
    group->count = 0;
    const struct cvbs_field *first = sheet->group.fields[0];
    if (!cvbs_canvas_prepare(&sheet->canvas, settings, first, error))
        return false;
    sheet->store_count = 0;
    sheet->first_index = first->index;
    sheet->report = cvbs_assess_group(&sheet->group, settings->fields);
    sheet->locked = sheet->report.pictures_without_signal == 0;
    sheet->canvas.picture.no_signal = !sheet->locked;
    sheet->canvas.picture.time_s = cvbs_group_position(&sheet->group, settings->fields) / first->rate_hz;
    return true;
}

bool cvbs_sheet_straighten(struct cvbs_sheet *sheet, struct cvbs_renderer *renderer, struct cvbs_error *error)
{
    for (int n = 0; n < sheet->group.count; n++)
        if (!cvbs_straighten(renderer->timebase, sheet->group.fields[n], &sheet->canvas.view,
                             &sheet->stores[n], error))
            return false;
    sheet->store_count = sheet->group.count;
    cvbs_group_release(&sheet->group);
    return true;
}

static bool paint_among_neighbours(struct cvbs_sheet *sheet, struct cvbs_renderer *renderer,
                                   struct cvbs_error *error)
{
    const struct cvbs_raster_store *stores[2 + 2 * CVBS_COMB_REACH] = {0};
    const struct cvbs_raster *own = &sheet->stores[0].raster;
    for (int n = 0; n < sheet->neighbour_count; n++) {
        const struct cvbs_sheet *other = sheet->neighbours[n];
        for (int k = 0; k < other->store_count; k++) {
            const struct cvbs_raster *raster = &other->stores[k].raster;
            int64_t place = other->first_index + k - sheet->first_index;
            bool alike = raster->standard == own->standard && raster->progressive == own->progressive &&
                         raster->parity == (own->progressive ? 0 : (own->parity ^ (place & 1)));
            if ((other == sheet || (alike && other->locked)) && place >= -CVBS_COMB_REACH &&
                place < sheet->store_count + CVBS_COMB_REACH)
                stores[place + CVBS_COMB_REACH] = &other->stores[k];
        }
    }
    return cvbs_render_rasters(renderer, stores + CVBS_COMB_REACH, sheet->store_count, &sheet->canvas, error);
}

bool cvbs_sheet_paint(struct cvbs_sheet *sheet, struct cvbs_renderer *renderer, struct cvbs_error *error)
{
    if (sheet->store_count > 0 && !paint_among_neighbours(sheet, renderer, error))
        return false;
    for (int n = 0; n < sheet->group.count; n++)
        if (!cvbs_render_field(renderer, sheet->group.fields[n], &sheet->canvas, error))
            return false;
    cvbs_group_release(&sheet->group);
    int lines = cvbs_canvas_mend(&sheet->canvas);
    sheet->report.scrap_lines = sheet->group.scraps ? lines : 0;
    return true;
}

void cvbs_sheet_clear(struct cvbs_sheet *sheet)
{
    cvbs_group_release(&sheet->group);
    cvbs_picture_free(&sheet->canvas.picture);
    free(sheet->stores[0].memory);
    free(sheet->stores[1].memory);
}
