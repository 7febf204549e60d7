#include "compose/darkroom.h"

#include <math.h>
#include <stdlib.h>

#include "dsp/memory.h"
#include "sync/receiver.h"

void cvbs_darkroom_open(struct cvbs_darkroom *room)
{
    if (!room->lens.develop)
        room->lens.develop = cvbs_develop_field;
    pthread_mutex_init(&room->lock, NULL);
}

void cvbs_darkroom_close(struct cvbs_darkroom *room)
{
    for (struct cvbs_shot *shot = room->spares, *next = NULL; shot; shot = next) {
        next = shot->next_spare;
        cvbs_picture_free(&shot->canvas.picture);
        free(shot);
    }
    for (struct cvbs_renderer *renderer = room->idle_renderers, *next = NULL; renderer; renderer = next) {
        next = renderer->next_idle;
        cvbs_renderer_close(renderer);
    }
    pthread_mutex_destroy(&room->lock);
}

static bool develop_field(struct cvbs_darkroom *room, struct cvbs_shot *shot)
{
    const struct cvbs_lens *lens = &room->lens;
    pthread_mutex_lock(&room->lock);
    struct cvbs_renderer *renderer = room->idle_renderers;
    if (renderer)
        room->idle_renderers = renderer->next_idle;
    pthread_mutex_unlock(&room->lock);
    if (!renderer && !(renderer = cvbs_renderer_open(CVBS_COMB_2D, &shot->error)))
        return false;
    bool done = lens->develop(lens->state, renderer, shot->field, shot, &shot->error);
    pthread_mutex_lock(&room->lock);
    renderer->next_idle = room->idle_renderers;
    room->idle_renderers = renderer;
    pthread_mutex_unlock(&room->lock);
    return done;
}

/* A picture may be huge and may stay for ever, so it is brought to its size once. */
static bool develop_picture(const struct cvbs_darkroom *room, struct cvbs_shot *shot)
{
    const struct cvbs_picture *from = &shot->original;
    struct cvbs_picture *to = &shot->canvas.picture;
    if (!cvbs_shot_shape(shot, room->width, room->height, CVBS_YCBCR, 8, &shot->error))
        return false;
    struct cvbs_scale_options options = {.across = {.from = from->width, .to = to->width},
                                         .down = {.from = from->height, .to = to->height}};
    if (room->fit) {
        double factor = fmin((double)to->width / from->width, (double)to->height / from->height);
        options.across.to = (int)fmax(rint(from->width * factor), 1);
        options.down.to = (int)fmax(rint(from->height * factor), 1);
        cvbs_picture_fill(to, 0, 0, to->width, to->height, (struct cvbs_rgb){0});
    }
    struct cvbs_scaler *scaler = cvbs_scaler_open(&options, &shot->error);
    float *scratch = scaler ? cvbs_scaler_scratch(scaler, &shot->error) : NULL;
    bool done = scratch != NULL;
    if (done)
        cvbs_scaler_draw(scaler, from, to, (to->width - options.across.to) / 2,
                         (to->height - options.down.to) / 2, CVBS_ALL_ROWS, scratch);
    free(scratch);
    cvbs_scaler_close(scaler);
    return done;
}

static void drop_original(struct cvbs_shot *shot)
{
    cvbs_field_release(shot->field);
    shot->field = NULL;
    cvbs_picture_free(&shot->original);
}

static void develop(void *context)
{
    struct cvbs_shot *shot = context;
    struct cvbs_darkroom *room = shot->room;
    shot->failed = !(shot->field ? develop_field(room, shot) : develop_picture(room, shot));
    drop_original(shot);
}

struct cvbs_shot *cvbs_shot_blank(struct cvbs_darkroom *room, struct cvbs_error *error)
{
    struct cvbs_shot *shot = room->spares ? room->spares : cvbs_allocate(1, sizeof *shot, error);
    if (!shot)
        return NULL;
    room->spares = shot->next_spare;
    *shot = (struct cvbs_shot){
        .canvas = shot->canvas, .task = {.run = develop, .context = shot}, .room = room, .users = 1};
    return shot;
}

void cvbs_shot_order(struct cvbs_shot *shot)
{
    if (!shot->ordered) {
        shot->ordered = true;
        cvbs_workers_submit(shot->room->workers, &shot->task);
    }
}

struct cvbs_shot *cvbs_shot_share(struct cvbs_shot *shot)
{
    if (shot)
        shot->users++;
    return shot;
}

void cvbs_shot_give_back(struct cvbs_shot *shot)
{
    if (!shot || --shot->users > 0)
        return;
    cvbs_workers_wait(shot->room->workers, &shot->task);
    drop_original(shot);
    shot->next_spare = shot->room->spares;
    shot->room->spares = shot;
}
