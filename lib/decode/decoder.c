/*
 * Each picture is a sheet in a ring. One task paints it; for the 3D comb an earlier task straightens its
 * fields, so that the neighbouring sheets can use them too. Whichever thread finishes the oldest sheet
 * delivers it.
 */
#include "decode/decoder.h"

#include <pthread.h>
#include <stdlib.h>

#include "decode/pairing.h"
#include "decode/renderer.h"
#include "dsp/maths.h"

/* The receiver cannot feed more threads than this, and each sheet costs megabytes. */
enum { MOST_JOBS = 12, RING_LIMIT = MOST_JOBS + 2 + 2 * CVBS_COMB_REACH };

struct sheet {
    struct cvbs_decoder *decoder;
    struct cvbs_field_group group;
    struct cvbs_canvas canvas;
    struct cvbs_decoder_report report;
    bool hidden; /* only there as a neighbour */
    bool done;

    struct cvbs_task straightening, painting;
    struct cvbs_raster_store stores[2];
    int store_count;
    int64_t first_index; /* of its fields */
    bool locked;
    struct sheet *neighbours[2 * CVBS_COMB_REACH + 1]; /* itself among them */
    int neighbour_count;
};

struct cvbs_decoder {
    struct cvbs_decoder_settings settings;
    struct cvbs_workers *workers;
    struct cvbs_picture_sink sink;
    struct cvbs_pairing pairing;

    struct sheet ring[RING_LIMIT];
    int ring_size, lag;            /* `lag` later sheets must exist before one is painted */
    int64_t made, painting, shown; /* counts of sheets */
    int past_end;

    pthread_mutex_t lock; /* of all below */
    pthread_cond_t progress;
    struct cvbs_renderer *idle_renderers;
    int64_t delivered;
    bool delivering, failed;
    struct cvbs_error error;
    struct cvbs_decoder_report report;
};

struct cvbs_decoder *cvbs_decoder_open(const struct cvbs_decoder_settings *settings,
                                       struct cvbs_workers *workers, struct cvbs_picture_sink sink,
                                       struct cvbs_error *error)
{
    struct cvbs_decoder *decoder = cvbs_allocate(1, sizeof *decoder, error);
    if (!decoder)
        return NULL;
    decoder->settings = *settings;
    decoder->workers = workers;
    decoder->sink = sink;
    decoder->pairing.single = settings->fields;
    pthread_mutex_init(&decoder->lock, NULL);
    pthread_cond_init(&decoder->progress, NULL);
    return decoder;
}

void cvbs_decoder_close(struct cvbs_decoder *decoder)
{
    if (!decoder)
        return;
    for (struct sheet *sheet = decoder->ring; sheet < decoder->ring + decoder->ring_size; sheet++) {
        cvbs_workers_wait(decoder->workers, &sheet->straightening);
        cvbs_workers_wait(decoder->workers, &sheet->painting);
    }
    for (struct sheet *sheet = decoder->ring; sheet < decoder->ring + decoder->ring_size; sheet++) {
        cvbs_group_release(&sheet->group);
        cvbs_picture_free(&sheet->canvas.picture);
        free(sheet->stores[0].memory);
        free(sheet->stores[1].memory);
    }
    for (struct cvbs_renderer *renderer = decoder->idle_renderers, *next = NULL; renderer; renderer = next) {
        next = renderer->next_idle;
        cvbs_renderer_close(renderer);
    }
    cvbs_pairing_clear(&decoder->pairing);
    pthread_cond_destroy(&decoder->progress);
    pthread_mutex_destroy(&decoder->lock);
    free(decoder);
}

const struct cvbs_decoder_report *cvbs_decoder_report(const struct cvbs_decoder *decoder)
{
    return &decoder->report;
}

static struct sheet *sheet_at(struct cvbs_decoder *decoder, int64_t number)
{
    return &decoder->ring[number % decoder->ring_size];
}

/* With the lock held. The first error stands. */
static void record_failure(struct cvbs_decoder *decoder, const struct cvbs_error *error)
{
    if (!decoder->failed)
        decoder->error = *error;
    decoder->failed = true;
}

static void with_renderer(struct sheet *sheet,
                          bool (*work)(struct sheet *, struct cvbs_renderer *, struct cvbs_error *))
{
    struct cvbs_decoder *decoder = sheet->decoder;
    struct cvbs_error error;
    pthread_mutex_lock(&decoder->lock);
    struct cvbs_renderer *renderer = decoder->idle_renderers;
    if (renderer)
        decoder->idle_renderers = renderer->next_idle;
    pthread_mutex_unlock(&decoder->lock);
    if (!renderer)
        renderer = cvbs_renderer_open(decoder->settings.comb, &error);
    bool succeeded = renderer && work(sheet, renderer, &error);
    pthread_mutex_lock(&decoder->lock);
    if (renderer) {
        renderer->next_idle = decoder->idle_renderers;
        decoder->idle_renderers = renderer;
    }
    if (!succeeded)
        record_failure(decoder, &error);
    pthread_mutex_unlock(&decoder->lock);
}

static bool straighten_fields(struct sheet *sheet, struct cvbs_renderer *renderer, struct cvbs_error *error)
{
    for (int n = 0; n < sheet->group.count; n++)
        if (!cvbs_straighten(renderer->timebase, sheet->group.fields[n], &sheet->canvas.view,
                             &sheet->stores[n], error))
            return false;
    sheet->store_count = sheet->group.count;
    cvbs_group_release(&sheet->group);
    return true;
}

static void run_straightening(void *sheet)
{
    with_renderer(sheet, straighten_fields);
}

static bool paint_among_neighbours(struct sheet *sheet, struct cvbs_renderer *renderer,
                                   struct cvbs_error *error)
{
    const struct cvbs_raster_store *stores[2 + 2 * CVBS_COMB_REACH] = {0};
    const struct cvbs_raster *own = &sheet->stores[0].raster;
    for (int n = 0; n < sheet->neighbour_count; n++) {
        const struct sheet *other = sheet->neighbours[n];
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

static bool paint(struct sheet *sheet, struct cvbs_renderer *renderer, struct cvbs_error *error)
{
    if (sheet->store_count > 0 && !paint_among_neighbours(sheet, renderer, error))
        return false;
    for (int n = 0; n < sheet->group.count; n++)
        if (!cvbs_render_field(renderer, sheet->group.fields[n], &sheet->canvas, error))
            return false;
    cvbs_group_release(&sheet->group);
    int lines = cvbs_canvas_mend(&sheet->canvas);
    sheet->report.scrap_lines = sheet->group.scraps ? CVBS_MAX(lines, 1) : 0;
    return true;
}

/* With the lock held, which is let go while the sink works. */
static void deliver_in_order(struct cvbs_decoder *decoder)
{
    decoder->delivering = true;
    for (struct sheet *sheet = NULL; (sheet = sheet_at(decoder, decoder->delivered))->done;
         decoder->delivered++) {
        sheet->done = false;
        if (sheet->hidden || decoder->failed)
            continue;
        struct cvbs_error error;
        pthread_cond_broadcast(&decoder->progress);
        pthread_mutex_unlock(&decoder->lock);
        bool written = decoder->sink.write(decoder->sink.state, &sheet->canvas.picture, &error);
        pthread_mutex_lock(&decoder->lock);
        cvbs_add_report(&decoder->report, &sheet->report);
        if (!written)
            record_failure(decoder, &error);
    }
    decoder->delivering = false;
    pthread_cond_broadcast(&decoder->progress);
}

static void run_painting(void *context)
{
    struct sheet *sheet = context;
    struct cvbs_decoder *decoder = sheet->decoder;
    for (int n = 0; n < sheet->neighbour_count; n++)
        cvbs_workers_depend(decoder->workers, &sheet->neighbours[n]->straightening);
    if (!sheet->hidden)
        with_renderer(sheet, paint);
    pthread_mutex_lock(&decoder->lock);
    sheet->done = true;
    if (!decoder->delivering)
        deliver_in_order(decoder);
    pthread_mutex_unlock(&decoder->lock);
}

static void paint_up_to(struct cvbs_decoder *decoder, int64_t end)
{
    for (; decoder->painting < end; decoder->painting++) {
        struct sheet *sheet = sheet_at(decoder, decoder->painting);
        int64_t last = CVBS_MIN(decoder->painting + decoder->lag, decoder->made - 1);
        sheet->neighbour_count = 0;
        for (int64_t n = CVBS_MAX(decoder->painting - decoder->lag, 0); decoder->lag && n <= last; n++)
            sheet->neighbours[sheet->neighbour_count++] = sheet_at(decoder, n);
        cvbs_workers_submit(decoder->workers, &sheet->painting);
    }
}

/* Waits, working meanwhile, until so many sheets are delivered. Returns false if anything has failed. */
static bool await_delivery(struct cvbs_decoder *decoder, int64_t count, struct cvbs_error *error)
{
    for (int64_t n = CVBS_MAX(decoder->made - decoder->ring_size, 0); n < count; n++)
        cvbs_workers_wait(decoder->workers, &sheet_at(decoder, n)->painting);
    pthread_mutex_lock(&decoder->lock);
    while (decoder->delivered < count)
        pthread_cond_wait(&decoder->progress, &decoder->lock);
    bool failed = decoder->failed;
    if (failed)
        *error = decoder->error;
    pthread_mutex_unlock(&decoder->lock);
    return !failed;
}

static void lay_ring(struct cvbs_decoder *decoder, const struct cvbs_field *first)
{
    int jobs = CVBS_MIN(cvbs_workers_jobs(decoder->workers), MOST_JOBS);
    if (decoder->settings.comb == CVBS_COMB_3D)
        decoder->lag =
            first->progressive || decoder->settings.fields ? CVBS_COMB_REACH : (CVBS_COMB_REACH + 1) / 2;
    decoder->ring_size = (jobs > 1 ? jobs + 2 : 1) + 2 * decoder->lag;
    for (struct sheet *sheet = decoder->ring; sheet < decoder->ring + decoder->ring_size; sheet++) {
        sheet->decoder = decoder;
        sheet->straightening = (struct cvbs_task){.run = run_straightening, .context = sheet};
        sheet->painting = (struct cvbs_task){.run = run_painting, .context = sheet};
    }
}

/* Returns false for a group that is not even needed as a neighbour. */
static bool select_group(struct cvbs_decoder *decoder, const struct cvbs_field_group *group, bool *hidden)
{
    const struct cvbs_decoder_settings *settings = &decoder->settings;
    const struct cvbs_field *field = group->fields[0];
    double position = group->scraps ? 1 : cvbs_group_position(group, settings->fields);
    double reach = (CVBS_COMB_REACH + 3) * CVBS_FIELD_LINES_LIMIT * (double)field->lines[0].length_samples;
    bool late = (settings->to_sample != 0 && position >= settings->to_sample) ||
                (settings->picture_limit && decoder->shown >= settings->picture_limit);
    *hidden = late || (settings->from_sample != 0 && position < settings->from_sample);
    decoder->shown += !*hidden;
    decoder->past_end += late;
    if (!*hidden || late)
        return decoder->past_end <= decoder->lag;
    return decoder->lag > 0 && position > settings->from_sample - reach;
}

bool cvbs_decoder_is_satisfied(const struct cvbs_decoder *decoder)
{
    int64_t limit = decoder->settings.picture_limit;
    return (decoder->past_end > 0 || (limit && decoder->shown >= limit)) && decoder->past_end >= decoder->lag;
}

static bool fill_sheet(struct sheet *sheet, struct cvbs_error *error)
{
    const struct cvbs_decoder_settings *settings = &sheet->decoder->settings;
    const struct cvbs_field_group *group = &sheet->group;
    const struct cvbs_field *first = group->fields[0];
    if (!cvbs_canvas_prepare(&sheet->canvas, settings, first, error))
        return false;
    sheet->store_count = 0;
    sheet->first_index = first->index;
    sheet->report = cvbs_assess_group(group, settings->fields);
    sheet->locked = sheet->report.pictures_without_signal == 0;
    sheet->canvas.picture.no_signal = !sheet->locked;
    sheet->canvas.picture.time_s = cvbs_group_position(group, settings->fields) / first->rate_hz;
    return true;
}

/* Takes the group's fields over. */
static bool add_sheet(struct cvbs_decoder *decoder, struct cvbs_field_group *group, struct cvbs_error *error)
{
    bool hidden = false;
    if (decoder->ring_size == 0)
        lay_ring(decoder, group->fields[0]);
    if (!select_group(decoder, group, &hidden))
        return true;
    /* The slot's last sheet must be out, and so must those that read its rasters. */
    if (!await_delivery(decoder, decoder->made - decoder->ring_size + decoder->lag + 1, error))
        return false;
    struct sheet *sheet = sheet_at(decoder, decoder->made);
    cvbs_group_release(&sheet->group);
    sheet->group = *group;
    sheet->hidden = hidden;
    group->count = 0;
    if (!fill_sheet(sheet, error))
        return false;
    decoder->made++;
    if (decoder->lag > 0 && !sheet->group.scraps)
        cvbs_workers_submit(decoder->workers, &sheet->straightening);
    paint_up_to(decoder, decoder->made - decoder->lag);
    return true;
}

bool cvbs_decoder_push(struct cvbs_decoder *decoder, struct cvbs_field *field, struct cvbs_error *error)
{
    struct cvbs_field_group groups[2];
    int count = cvbs_pair_field(&decoder->pairing, field, groups);
    bool succeeded = true;
    for (int n = 0; n < count; n++) {
        succeeded = succeeded && add_sheet(decoder, &groups[n], error);
        cvbs_group_release(&groups[n]);
    }
    return succeeded;
}

bool cvbs_decoder_finish(struct cvbs_decoder *decoder, struct cvbs_error *error)
{
    if (!cvbs_decoder_push(decoder, NULL, error))
        return false;
    paint_up_to(decoder, decoder->made);
    return await_delivery(decoder, decoder->made, error);
}
