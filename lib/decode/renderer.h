/* One thread's means to turn fields into the rows of a canvas. */
#ifndef CVBS_DECODE_RENDERER_H
#define CVBS_DECODE_RENDERER_H

#include <pthread.h>

#include "decode/canvas.h"
#include "decode/straighten.h"

struct cvbs_renderer {
    struct cvbs_renderer *next_idle;
    struct cvbs_timebase *timebase;
    struct cvbs_comb *comb;
    struct cvbs_raster_store store;

    struct cvbs_row_scaler *scaler; /* for --width */
    int scaler_from, scaler_to;
    float *scaler_rows;
};

struct cvbs_renderer *cvbs_renderer_open(enum cvbs_comb_kind kind, struct cvbs_error *error);
void cvbs_renderer_close(struct cvbs_renderer *renderer);

/* Renderers that any thread may borrow: there come to be as many as are ever in use at once. */
struct cvbs_renderers {
    enum cvbs_comb_kind kind;
    pthread_mutex_t lock;
    struct cvbs_renderer *idle;
};

void cvbs_renderers_open(struct cvbs_renderers *pool, enum cvbs_comb_kind kind);
void cvbs_renderers_close(struct cvbs_renderers *pool);
struct cvbs_renderer *cvbs_renderers_borrow(struct cvbs_renderers *pool, struct cvbs_error *error);
void cvbs_renderers_give_back(struct cvbs_renderers *pool, struct cvbs_renderer *renderer); /* may be NULL */

/* Paints the sound rows of `count` rasters,
 * which lie among their neighbours as cvbs_comb_separate() has it. */
bool cvbs_render_rasters(struct cvbs_renderer *renderer, const struct cvbs_raster_store *const *stores,
                         int count, struct cvbs_canvas *canvas, struct cvbs_error *error);

/* Paints the raster in the renderer's own store, by itself. */
bool cvbs_render_store(struct cvbs_renderer *renderer, struct cvbs_canvas *canvas, struct cvbs_error *error);

/* Straightens and paints one field by itself, which keeps its raster in the cache. */
bool cvbs_render_field(struct cvbs_renderer *renderer, const struct cvbs_field *field,
                       struct cvbs_canvas *canvas, struct cvbs_error *error);

#endif
