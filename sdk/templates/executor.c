/* A boed executor: it decides where model runs happen. See <boed/executor.h>.
 *
 * This one does the tasks in turn, on the thread that calls it. To do them elsewhere, send each
 * request to another copy of boed, whose `serve` runs it and sends back the reply. */
#include <boed/executor.h>

static boed_status execute(void *self, const boed_job *job) {
    (void)self;
    const boed_runner *runner = job->runner;
    for (size_t index = 0; index < job->count; index++) {
        runner->run(runner, 0, &job->tasks[index]);
        if (!job->finished(job, index)) {
            break;
        }
    }
    return BOED_OK;
}

static size_t capacity(void *self, const boed_runner *runner) {
    (void)self;
    (void)runner;
    return 1;
}

BOED_EXECUTOR(.name = "@NAME@", .summary = "Makes one model run at a time", .execute = execute,
              .capacity = capacity)
