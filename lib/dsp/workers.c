#include "dsp/workers.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "dsp/memory.h"

/* Far more than any task needs, and small enough for many threads under `ulimit -v`. */
enum { STACK_BYTES = 1 << 20 };

struct cvbs_workers {
    pthread_mutex_t lock;
    pthread_cond_t queued, finished;
    struct cvbs_task *first, *last;
    bool closing;
    int thread_count;
    pthread_t threads[CVBS_JOBS_LIMIT];
};

static int count_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return (int)sysconf(_SC_NPROCESSORS_ONLN);
}

/* Called, and returns, with the lock held. */
static void run_first(struct cvbs_workers *workers)
{
    struct cvbs_task *task = workers->first;
    workers->first = task->next;
    pthread_mutex_unlock(&workers->lock);
    task->run(task->context);
    pthread_mutex_lock(&workers->lock);
    task->pending = false;
    pthread_cond_broadcast(&workers->finished);
}

static void *work(void *context)
{
    struct cvbs_workers *workers = context;
    pthread_mutex_lock(&workers->lock);
    while (workers->first || !workers->closing) {
        if (workers->first)
            run_first(workers);
        else
            pthread_cond_wait(&workers->queued, &workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

/* Fewer threads than asked for only cost speed, so a refusal is no error. */
static void start_threads(struct cvbs_workers *workers, int count)
{
    /* An interrupt must reach the thread that waits for input. */
    sigset_t interrupts, before;
    sigemptyset(&interrupts);
    sigaddset(&interrupts, SIGHUP);
    sigaddset(&interrupts, SIGINT);
    sigaddset(&interrupts, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &interrupts, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (workers->thread_count < count &&
           pthread_create(&workers->threads[workers->thread_count], &attributes, work, workers) == 0)
        workers->thread_count++;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

struct cvbs_workers *cvbs_workers_open(int jobs, struct cvbs_error *error)
{
    struct cvbs_workers *workers = cvbs_allocate(1, sizeof *workers, error);
    if (!workers)
        return NULL;
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->queued, NULL);
    pthread_cond_init(&workers->finished, NULL);
    if (jobs <= 0)
        jobs = count_cores();
    start_threads(workers, (jobs < CVBS_JOBS_LIMIT ? jobs : CVBS_JOBS_LIMIT) - 1);
    return workers;
}

void cvbs_workers_close(struct cvbs_workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->closing = true;
    pthread_cond_broadcast(&workers->queued);
    pthread_mutex_unlock(&workers->lock);
    for (int n = 0; n < workers->thread_count; n++)
        pthread_join(workers->threads[n], NULL);
    pthread_cond_destroy(&workers->finished);
    pthread_cond_destroy(&workers->queued);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
}

int cvbs_workers_jobs(const struct cvbs_workers *workers)
{
    return workers->thread_count + 1;
}

void cvbs_workers_submit(struct cvbs_workers *workers, struct cvbs_task *task)
{
    if (workers->thread_count == 0) {
        task->run(task->context);
        return;
    }
    pthread_mutex_lock(&workers->lock);
    task->pending = true;
    task->next = NULL;
    if (workers->first)
        workers->last->next = task;
    else
        workers->first = task;
    workers->last = task;
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->queued);
}

static void wait_for(struct cvbs_workers *workers, struct cvbs_task *task, bool helping)
{
    pthread_mutex_lock(&workers->lock);
    while (task->pending) {
        if (helping && workers->first)
            run_first(workers);
        else
            pthread_cond_wait(&workers->finished, &workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
}

void cvbs_workers_wait(struct cvbs_workers *workers, struct cvbs_task *task)
{
    wait_for(workers, task, true);
}

void cvbs_workers_depend(struct cvbs_workers *workers, struct cvbs_task *earlier)
{
    wait_for(workers, earlier, false);
}
