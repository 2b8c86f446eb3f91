#include <boed/executor.h>
#include <stdatomic.h>

typedef struct {
    const boed_job *job;
    atomic_bool given_up;
} Execution;

static void do_task(void *context, size_t index, size_t worker) {
    Execution *execution = context;
    const boed_job *job = execution->job;
    if (atomic_load(&execution->given_up)) {
        return;
    }
    job->runner->run(job->runner, worker, &job->tasks[index]);
    if (!job->finished(job, index)) {
        atomic_store(&execution->given_up, true);
    }
}

static boed_status execute(void *self, const boed_job *job) {
    (void)self;
    Execution execution = {.job = job};
    job->runner->host->parallel(job->count, job->runner->workers, do_task, &execution);
    return BOED_OK;
}

BOED_EXECUTOR(.name = "threads", .summary = "Runs the model on this machine's cores",
              .execute = execute)
