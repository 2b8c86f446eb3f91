/* Does each task on a copy of its reply, as if it had travelled. */
#include "fault.h"

#include <boed/executor.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    const boed_job *job;
    atomic_bool given_up;
} Execution;

static void do_task(void *context, size_t index, size_t worker) {
    Execution *execution = context;
    const boed_job *job = execution->job;
    if (execution->given_up && !has("never-gives-up")) {
        return;
    }
    boed_task copy = job->tasks[index];
    copy.reply = malloc(copy.reply_size);
    job->runner->run(job->runner, has("one-worker-number") ? 0 : worker, &copy);
    if (has("runs-twice") && index == 0) {
        job->runner->run(job->runner, worker, &copy);
    }
    const size_t kept = has("cuts-replies") && copy.reply_size > 4096 ? 4096 : copy.reply_size;
    memcpy(job->tasks[index].reply, copy.reply, kept);
    free(copy.reply);
    if (!job->finished(job, index)) {
        execution->given_up = true;
    }
}

static boed_status execute(void *self, const boed_job *job) {
    (void)self;
    const size_t workers = job->runner->workers;
    const size_t count = has("drops-the-remainder") ? job->count / workers * workers : job->count;
    Execution execution = {.job = job};
    job->runner->host->parallel(count, workers, do_task, &execution);
    return BOED_OK;
}

BOED_EXECUTOR(.name = NAME, .summary = "Threads, on copies", .execute = execute)
