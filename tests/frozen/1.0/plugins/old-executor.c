/* Does the tasks last first, on the host's threads. */
#include <boed/executor.h>
#include <stdatomic.h>

typedef struct {
    const boed_job *job;
    atomic_bool given_up;
} Work;

static void do_task(void *context, size_t turn, size_t worker) {
    Work *work = context;
    const boed_job *job = work->job;
    const size_t index = job->count - 1 - turn;
    if (!work->given_up) {
        job->runner->run(job->runner, worker, &job->tasks[index]);
        if (!job->finished(job, index)) {
            work->given_up = true;
        }
    }
}

static boed_status execute(void *self, const boed_job *job) {
    (void)self;
    Work work = {.job = job};
    job->runner->host->parallel(job->count, job->runner->workers, do_task, &work);
    return BOED_OK;
}

BOED_EXECUTOR(.name = "old-executor", .summary = "Backwards", .execute = execute)
