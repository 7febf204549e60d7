/*
 * A pool of threads that start tasks in the order given. A thread that waits runs queued tasks meanwhile,
 * so N jobs are N - 1 threads and the caller, and with one job everything runs in the caller.
 */
#ifndef CVBS_DSP_WORKERS_H
#define CVBS_DSP_WORKERS_H

#include "dsp/error.h"

enum { CVBS_JOBS_LIMIT = 256 };

struct cvbs_workers;

/* Owned by the caller, and alive until it has been waited for. */
struct cvbs_task {
    void (*run)(void *context);
    void *context;
    struct cvbs_task *next; /* the pool's own */
    bool pending;           /* the pool's own */
};

struct cvbs_workers *cvbs_workers_open(int jobs /* 0: one a core */, struct cvbs_error *error);
void cvbs_workers_close(struct cvbs_workers *workers); /* finishes what is queued */
int cvbs_workers_jobs(const struct cvbs_workers *workers);

/* With one job the task has run when this returns. */
void cvbs_workers_submit(struct cvbs_workers *workers, struct cvbs_task *task);
/* Returns at once for a task that was never submitted. Not for use inside a task. */
void cvbs_workers_wait(struct cvbs_workers *workers, struct cvbs_task *task);
/* For a task that needs one submitted before it, which has therefore started. */
void cvbs_workers_depend(struct cvbs_workers *workers, struct cvbs_task *earlier);

#endif
