/* An executor decides where model runs happen. The rules in plugin.h apply.
 *
 * The host packs runs into *tasks*. A task's request and reply are plain bytes that hold no
 * pointer, so they can travel to any copy of the same boed that was started on the same study.
 * Failed runs and the model's errors travel inside the reply. */
#ifndef BOED_EXECUTOR_H
#define BOED_EXECUTOR_H

#include <boed/plugin.h>

/* This struct never grows. Both buffers are aligned for a double, and copies must be too. */
typedef struct boed_task {
    const void *request;
    size_t request_size;
    void *reply;
    size_t reply_size;
} boed_task;

/* The means to do tasks in this process. */
typedef struct boed_runner boed_runner;
struct boed_runner {
    size_t size;
    const boed_host *host;
    size_t workers; /* How many tasks this process may do at once; at least 1. */
    /* Does a task and fills its reply. Any thread, but calls that overlap need different `worker`
     * numbers below `workers`. */
    void (*run)(const boed_runner *runner, size_t worker, const boed_task *task);
    /* A number that is equal in two copies of boed if they have the same program, study and model,
     * with its files. Send tasks only between such copies. It reads those files. */
    uint64_t (*fingerprint)(const boed_runner *runner);
};

typedef struct boed_job boed_job;
struct boed_job {
    size_t size;
    const boed_runner *runner;
    size_t count;           /* At least 1. */
    const boed_task *tasks; /* `count` of them, with their replies' buffers ready. */
    /* Call it once for each task, when its reply is in place. Any thread. False means that the job
     * is being given up: start no more tasks, wait for those under way, and return BOED_OK. */
    bool (*finished)(const boed_job *job, size_t index);
};

typedef struct boed_executor {
    BOED_COMMON_MEMBERS
    /* Required. Does each of the job's tasks once, in any order and place, and waits for all. */
    boed_status (*execute)(void *self, const boed_job *job);
    /* Optional. How many tasks it can have under way in all; without it, `runner->workers`. The
     * host sizes its tasks by this. */
    size_t (*capacity)(void *self, const boed_runner *runner);
    /* Optional, for an executor that spans several copies of boed. It is called once in each,
     * before any other work. In the copy that leads, it returns at once. In the others, it sets
     * `*served`, and does the tasks it is sent until the leader's `destroy`; that copy then exits
     * and prints nothing. */
    boed_status (*serve)(void *self, const boed_runner *runner, bool *served);
} boed_executor;

#define BOED_EXECUTOR(...) BOED_PLUGIN(BOED_KIND_EXECUTOR, boed_executor, __VA_ARGS__)

#endif
