#include "decode/painter.h"

#include <stdlib.h>
#include <string.h>

#include "video/scale.h"

struct cvbs_painter *cvbs_painter_open(enum cvbs_comb_kind kind, struct cvbs_error *error)
{
    struct cvbs_painter *painter = cvbs_allocate(1, sizeof *painter, error);
    if (painter && (painter->timebase = cvbs_timebase_open(error)) &&
        (painter->comb = cvbs_comb_open(kind, error)))
        return painter;
    cvbs_painter_close(painter);
    return NULL;
}

static void close_scaler(struct cvbs_painter *painter)
{
    if (painter->scaler)
        cvbs_row_scaler_close(painter->scaler);
    free(painter->scaler_rows);
    painter->scaler = NULL;
    painter->scaler_rows = NULL;
}

void cvbs_painter_close(struct cvbs_painter *painter)
{
    if (!painter)
        return;
    close_scaler(painter);
    cvbs_timebase_close(painter->timebase);
    if (painter->comb)
        cvbs_comb_close(painter->comb);
    free(painter->store.memory);
    free(painter);
}

static bool prepare_scaler(struct cvbs_painter *painter, const struct cvbs_view *view,
                           struct cvbs_error *error)
{
    if (view->width == view->out_width ||
        (painter->scaler && painter->scaler_from == view->width && painter->scaler_to == view->out_width))
        return true;
    close_scaler(painter);
    painter->scaler_from = view->width;
    painter->scaler_to = view->out_width;
    size_t floats = (size_t)view->width + 3 * (size_t)view->out_width + 4 * CVBS_ROW_SLACK;
    if ((painter->scaler_rows = cvbs_allocate(floats, sizeof(float), error)))
        painter->scaler = cvbs_row_scaler_open(
            (struct cvbs_scale_axis){.from = view->width, .to = view->out_width}, NULL, error);
    return painter->scaler != NULL;
}

static const float *scale_row(const struct cvbs_painter *painter, const float *row, int component)
{
    if (!row)
        return NULL;
    float *in = painter->scaler_rows;
    float *out =
        in + painter->scaler_from + CVBS_ROW_SLACK + component * (painter->scaler_to + CVBS_ROW_SLACK);
    memcpy(in, row, (size_t)painter->scaler_from * sizeof *in);
    cvbs_row_scale(painter->scaler, in, out);
    return out;
}

struct brush {
    const struct cvbs_painter *painter;
    const struct cvbs_raster_store *store;
    struct cvbs_canvas *canvas;
};

static void paint_row(void *state, int row, const float *y, const float *u, const float *v)
{
    const struct brush *brush = state;
    if (!brush->store->sound[row])
        return;
    if (brush->canvas->view.width != brush->canvas->view.out_width) {
        y = scale_row(brush->painter, y, 0);
        u = scale_row(brush->painter, u, 1);
        v = scale_row(brush->painter, v, 2);
    }
    cvbs_canvas_paint(brush->canvas, brush->store->raster.parity, row, y, u, v);
}

bool cvbs_paint_rasters(struct cvbs_painter *painter, const struct cvbs_raster_store *const *stores,
                        int count, struct cvbs_canvas *canvas, struct cvbs_error *error)
{
    const struct cvbs_raster *rasters[2 + 2 * CVBS_COMB_REACH] = {0};
    for (int n = -CVBS_COMB_REACH; n < count + CVBS_COMB_REACH; n++)
        rasters[n + CVBS_COMB_REACH] = stores[n] ? &stores[n]->raster : NULL;
    struct brush brushes[2];
    struct cvbs_row_sink sinks[2];
    for (int n = 0; n < count; n++) {
        brushes[n] = (struct brush){painter, stores[n], canvas};
        sinks[n] = (struct cvbs_row_sink){paint_row, &brushes[n], !cvbs_picture_has_colour(&canvas->picture)};
    }
    return prepare_scaler(painter, &canvas->view, error) &&
           cvbs_comb_separate(painter->comb, rasters + CVBS_COMB_REACH, count, sinks, error);
}

bool cvbs_paint_field(struct cvbs_painter *painter, const struct cvbs_field *field,
                      struct cvbs_canvas *canvas, struct cvbs_error *error)
{
    const struct cvbs_raster_store *alone[1 + 2 * CVBS_COMB_REACH] = {[CVBS_COMB_REACH] = &painter->store};
    return cvbs_straighten(painter->timebase, field, &canvas->view, &painter->store, error) &&
           cvbs_paint_rasters(painter, alone + CVBS_COMB_REACH, 1, canvas, error);
}
