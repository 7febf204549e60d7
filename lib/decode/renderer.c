#include "decode/renderer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/memory.h"
#include "video/scale.h"

struct cvbs_renderer *cvbs_renderer_open(enum cvbs_comb_kind kind, struct cvbs_error *error)
{
    struct cvbs_renderer *renderer = cvbs_allocate(1, sizeof *renderer, error);
    if (renderer && (renderer->timebase = cvbs_timebase_open(error)) &&
        (renderer->comb = cvbs_comb_open(kind, error)))
        return renderer;
    cvbs_renderer_close(renderer);
    return NULL;
}

static void close_scaler(struct cvbs_renderer *renderer)
{
    if (renderer->scaler)
        cvbs_row_scaler_close(renderer->scaler);
    free(renderer->scaler_rows);
    renderer->scaler = NULL;
    renderer->scaler_rows = NULL;
}

void cvbs_renderer_close(struct cvbs_renderer *renderer)
{
    if (!renderer)
        return;
    close_scaler(renderer);
    cvbs_timebase_close(renderer->timebase);
    if (renderer->comb)
        cvbs_comb_close(renderer->comb);
    free(renderer->store.memory);
    free(renderer);
}

void cvbs_renderers_open(struct cvbs_renderers *pool, enum cvbs_comb_kind kind)
{
    *pool = (struct cvbs_renderers){.kind = kind};
    pthread_mutex_init(&pool->lock, NULL);
}

void cvbs_renderers_close(struct cvbs_renderers *pool)
{
    for (struct cvbs_renderer *renderer = pool->idle, *next = NULL; renderer; renderer = next) {
        next = renderer->next_idle;
        cvbs_renderer_close(renderer);
    }
    pthread_mutex_destroy(&pool->lock);
}

struct cvbs_renderer *cvbs_renderers_borrow(struct cvbs_renderers *pool, struct cvbs_error *error)
{
    pthread_mutex_lock(&pool->lock);
    struct cvbs_renderer *renderer = pool->idle;
    if (renderer)
        pool->idle = renderer->next_idle;
    pthread_mutex_unlock(&pool->lock);
    return renderer ? renderer : cvbs_renderer_open(pool->kind, error);
}

void cvbs_renderers_give_back(struct cvbs_renderers *pool, struct cvbs_renderer *renderer)
{
    if (!renderer)
        return;
    pthread_mutex_lock(&pool->lock);
    renderer->next_idle = pool->idle;
    pool->idle = renderer;
    pthread_mutex_unlock(&pool->lock);
}

static bool prepare_scaler(struct cvbs_renderer *renderer, const struct cvbs_view *view,
                           struct cvbs_error *error)
{
    if (view->width == view->out_width ||
        (renderer->scaler && renderer->scaler_from == view->width && renderer->scaler_to == view->out_width))
        return true;
    close_scaler(renderer);
    renderer->scaler_from = view->width;
    renderer->scaler_to = view->out_width;
    size_t floats = (size_t)view->width + 3 * (size_t)view->out_width + 4 * CVBS_ROW_SLACK;
    if ((renderer->scaler_rows = cvbs_allocate(floats, sizeof(float), error)))
        renderer->scaler = cvbs_row_scaler_open(
            (struct cvbs_scale_axis){.from = view->width, .to = view->out_width}, NULL, error);
    return renderer->scaler != NULL;
}

static const float *scale_row(const struct cvbs_renderer *renderer, const float *row, int component)
{
    if (!row)
        return NULL;
    float *in = renderer->scaler_rows;
    float *out =
        in + renderer->scaler_from + CVBS_ROW_SLACK + component * (renderer->scaler_to + CVBS_ROW_SLACK);
    memcpy(in, row, (size_t)renderer->scaler_from * sizeof *in);
    cvbs_row_scale(renderer->scaler, in, out);
    return out;
}

struct brush {
    const struct cvbs_renderer *renderer;
    const struct cvbs_raster_store *store;
    struct cvbs_canvas *canvas;
};

static void paint_row(void *state, int row, const float *y, const float *u, const float *v)
{
    const struct brush *brush = state;
    if (!brush->store->sound[row])
        return;
    if (brush->canvas->view.width != brush->canvas->view.out_width) {
        y = scale_row(brush->renderer, y, 0);
        u = scale_row(brush->renderer, u, 1);
        v = scale_row(brush->renderer, v, 2);
    }
    cvbs_canvas_paint(brush->canvas, brush->store->raster.parity, row, y, u, v);
}

bool cvbs_render_rasters(struct cvbs_renderer *renderer, const struct cvbs_raster_store *const *stores,
                         int count, struct cvbs_canvas *canvas, struct cvbs_error *error)
{
    const struct cvbs_raster *rasters[2 + 2 * CVBS_COMB_REACH] = {0};
    for (int n = -CVBS_COMB_REACH; n < count + CVBS_COMB_REACH; n++)
        rasters[n + CVBS_COMB_REACH] = stores[n] ? &stores[n]->raster : NULL;
    struct brush brushes[2];
    struct cvbs_row_sink sinks[2];
    for (int n = 0; n < count; n++) {
        brushes[n] = (struct brush){renderer, stores[n], canvas};
        sinks[n] = (struct cvbs_row_sink){paint_row, &brushes[n], !cvbs_picture_has_colour(&canvas->picture)};
    }
    return prepare_scaler(renderer, &canvas->view, error) &&
           cvbs_comb_separate(renderer->comb, rasters + CVBS_COMB_REACH, count, sinks, error);
}

bool cvbs_render_store(struct cvbs_renderer *renderer, struct cvbs_canvas *canvas, struct cvbs_error *error)
{
    const struct cvbs_raster_store *alone[1 + 2 * CVBS_COMB_REACH] = {[CVBS_COMB_REACH] = &renderer->store};
    return cvbs_render_rasters(renderer, alone + CVBS_COMB_REACH, 1, canvas, error);
}

bool cvbs_render_field(struct cvbs_renderer *renderer, const struct cvbs_field *field,
                       struct cvbs_canvas *canvas, struct cvbs_error *error)
{
    return cvbs_straighten(renderer->timebase, field, &canvas->view, &renderer->store, error) &&
           cvbs_render_store(renderer, canvas, error);
}
