#include "evaluation/dispatch.h"

#include "runtime/interrupt.h"
#include "runtime/progress.h"

#include <math.h>
#include <stdatomic.h>

enum { TASKS_PER_WORKER = 4, JOB_TASKS_PER_WORKER = 64, LEAST_ROOM = 4 << 20, MOST_RUNS = 2048 };

/* Shorter tasks cost more to hand over than to do. Longer ones balance badly, and delay Ctrl-C. */
static const double SHORTEST_TASK_SECONDS = 20e-6, LONGEST_TASK_SECONDS = 5e-3;

void dispatch_init(Dispatch *self, Instance *executor, const boed_runner *runner) {
    const boed_executor *table = &executor->plugin->executor;
    const size_t capacity =
        table->capacity ? table->capacity(executor->state, runner) : runner->workers;
    *self = (Dispatch){.executor = executor,
                       .runner = runner,
                       .capacity = MAX(capacity, 1),
                       .seconds_per_run = NAN,
                       .tasks = g_array_new(FALSE, FALSE, sizeof(boed_task))};
}

void dispatch_clear(Dispatch *self) {
    g_clear_pointer(&self->tasks, g_array_unref);
    g_clear_pointer(&self->bytes, g_free);
}

size_t dispatch_task_runs(const Dispatch *self, size_t runs) {
    if (isnan(self->seconds_per_run)) {
        return 1;
    }
    const double share = ceil((double)runs / (double)(self->capacity * TASKS_PER_WORKER));
    const double wanted = CLAMP(share, SHORTEST_TASK_SECONDS / self->seconds_per_run,
                                LONGEST_TASK_SECONDS / self->seconds_per_run);
    return (size_t)CLAMP(wanted, 1, MOST_RUNS);
}

Request *dispatch_add(Dispatch *self, const Request *header) {
    const size_t needed = request_size(header) + reply_size(header);
    /* The first job is small, since it only serves to time the model. */
    const size_t most = self->capacity * (isnan(self->seconds_per_run) ? 1 : JOB_TASKS_PER_WORKER);
    if (self->tasks->len > 0 && (self->tasks->len >= most || self->used + needed > self->room)) {
        return NULL;
    }
    const size_t room = MAX(LEAST_ROOM, needed * self->capacity * TASKS_PER_WORKER);
    if (self->tasks->len == 0 && room > self->room) {
        g_free(self->bytes);
        self->bytes = g_malloc0(room);
        self->room = room;
    }
    Request *request = (Request *)(self->bytes + self->used);
    Reply *reply = (Reply *)(self->bytes + self->used + request_size(header));
    const boed_task task = {request, request_size(header), reply, reply_size(header)};
    g_array_append_val(self->tasks, task);
    self->used += needed;
    *request = *header;
    reply->status = BOED_OK;
    reply->seconds = -1; /* Shows a task that the executor forgot. */
    return request;
}

void dispatch_reset(Dispatch *self) {
    g_array_set_size(self->tasks, 0);
    self->used = 0;
}

typedef struct {
    boed_job job;
    const Dispatch *dispatch;
    atomic_size_t done;
    size_t runs;
} Job;

static bool finished(const boed_job *job, size_t index) {
    Job *self = (Job *)job;
    const Request *request = job->tasks[index].request;
    const Reply *reply = job->tasks[index].reply;
    const size_t done = atomic_fetch_add(&self->done, request->count) + request->count;
    progress_count_runs(request->count);
    if (self->dispatch->on_task && reply->status == BOED_OK && reply->seconds >= 0) {
        self->dispatch->on_task(self->dispatch->listener, request, reply);
    }
    progress_report(self->dispatch->executor, (double)done / (double)self->runs);
    return reply->status == BOED_OK && !interrupt_requested();
}

size_t dispatch_completed(const Dispatch *self) {
    size_t count = 0;
    for (; count < self->tasks->len; count++) {
        const Reply *reply = g_array_index(self->tasks, boed_task, count).reply;
        if (reply->status != BOED_OK || reply->seconds < 0) {
            break;
        }
    }
    return count;
}

static bool read_replies(Dispatch *self, const boed_job *job, GError **error) {
    double seconds = 0;
    size_t runs = 0;
    for (size_t i = 0; i < job->count; i++) {
        const Reply *reply = job->tasks[i].reply;
        if (reply->status != BOED_OK) {
            return fault(error, reply->status, "%s", reply->error);
        }
        seconds += reply->seconds;
        runs += ((const Request *)job->tasks[i].request)->count;
    }
    if (dispatch_completed(self) < job->count) {
        return fault(error, BOED_FAILED, "the executor '%s' left runs undone; try boed check on it",
                     self->executor->plugin->common.name);
    }
    /* The clock ticks in microseconds, so a quick job may have measured nothing. */
    self->seconds_per_run = (seconds + 1e-6) / (double)runs;
    return true;
}

bool dispatch_execute(Dispatch *self, size_t done, size_t runs, GError **error) {
    Job job = {.job = {.size = sizeof(boed_job),
                       .runner = self->runner,
                       .count = self->tasks->len,
                       .tasks = (const void *)self->tasks->data,
                       .finished = finished},
               .dispatch = self,
               .done = done,
               .runs = runs};
    Instance *executor = self->executor;
    const boed_status status = executor->plugin->executor.execute(executor->state, &job.job);
    return instance_result(executor, status, error) && interrupt_check(error) &&
           read_replies(self, &job.job, error);
}
