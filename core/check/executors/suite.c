/* Tasks are plain bytes to it, so made-up ones serve. Their record is in
 * shared memory, since an executor may do them in processes that it forks. */
#include "check/executors/suite.h"

#include "check/support/check_study.h"
#include "runtime/instance.h"
#include "runtime/pool.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_TASKS = 400, WORKERS = 3, LONGEST_TASK = 4096 /* Words in a request or a reply. */ };

typedef enum { RULE_ONCE, RULE_ROWS, RULE_WORKERS, RULE_GIVING_UP, RULE_COUNT } Rule;

typedef struct {
    atomic_uint runs[MOST_TASKS], reports[MOST_TASKS];
    atomic_bool busy[WORKERS], given_up;
    atomic_size_t late_starts;
    pid_t owner; /* Worker numbers are per process, and only this one's are judged. */
    /* For each rule, a static message that says how it was broken. */
    const char *_Atomic breaches[RULE_COUNT];
} Record;

static Record *record;

/* Word 0 of a request is the task's number; all the others follow from it. */
static uint64_t word_of(uint64_t task, size_t index, bool reply) {
    return index == 0 && !reply ? task : boed_substream(2 * task + reply, index);
}

static size_t words_in(uint64_t task, bool reply) {
    return 1 + boed_substream(task, reply) % (task % 16 == 3 ? LONGEST_TASK : 32);
}

static bool holds(const void *bytes, size_t size, uint64_t task, bool reply) {
    const uint64_t *words = bytes;
    bool same = size == words_in(task, reply) * sizeof(uint64_t);
    for (size_t i = 0; same && i < words_in(task, reply); i++) {
        same = words[i] == word_of(task, i, reply);
    }
    return same;
}

static void fill(uint64_t *words, uint64_t task, bool reply) {
    for (size_t i = 0; i < words_in(task, reply); i++) {
        words[i] = word_of(task, i, reply);
    }
}

static bool is_whole(const boed_task *task) {
    if (((uintptr_t)task->request | (uintptr_t)task->reply) % sizeof(double)) {
        record->breaches[RULE_ROWS] = "a task's buffer was not aligned for a double";
        return false;
    }
    const uint64_t number = task->request_size ? *(const uint64_t *)task->request : UINT64_MAX;
    if (number >= MOST_TASKS || !holds(task->request, task->request_size, number, false) ||
        task->reply_size != words_in(number, true) * sizeof(uint64_t)) {
        record->breaches[RULE_ROWS] = "a task reached the runner with other bytes or sizes";
        return false;
    }
    return true;
}

static void run(const boed_runner *runner, size_t worker, const boed_task *task) {
    (void)runner;
    if (worker >= WORKERS) {
        record->breaches[RULE_WORKERS] = "a worker's number was not below runner->workers";
    } else if (atomic_exchange(&record->busy[worker], true) && getpid() == record->owner) {
        record->breaches[RULE_WORKERS] = "two tasks ran at once with the same worker number";
    }
    const bool late = record->given_up;
    record->late_starts += late;
    if (is_whole(task)) {
        const uint64_t number = *(const uint64_t *)task->request;
        /* Uneven times shuffle the order. Late tasks are slow, so that word can get around. */
        g_usleep(late ? 2000 : number % 7 == 0 ? 500 : 20);
        fill(task->reply, number, true);
        record->runs[number]++;
    }
    if (worker < WORKERS) {
        record->busy[worker] = false;
    }
}

static uint64_t fingerprint(const boed_runner *runner) {
    (void)runner;
    return 0;
}

typedef struct {
    boed_job job;
    size_t failing; /* The task that gives the job up, or SIZE_MAX. */
} Job;

static bool finished(const boed_job *job, size_t index) {
    if (index >= job->count) {
        record->breaches[RULE_ONCE] = "finished was called for a task that the job does not have";
        return true;
    }
    record->reports[index]++;
    if (!holds(job->tasks[index].reply, job->tasks[index].reply_size, index, true)) {
        record->breaches[RULE_ROWS] = "finished was called for a task whose reply was not in place";
    }
    /* As with a model's error, only the failing task itself is told. */
    if (index == ((const Job *)job)->failing) {
        record->given_up = true;
        return false;
    }
    return true;
}

static bool judge_counts(const Job *job, GError **error) {
    for (size_t i = 0; i < job->job.count; i++) {
        const unsigned runs = record->runs[i];
        const unsigned reports = record->reports[i];
        if (runs != 1 || reports != 1) {
            return broken(error, "on return, task %zu had %u runs and %u calls of finished", i,
                          runs, reports);
        }
    }
    return true;
}

static bool judge_giving_up(const Job *job, GError **error) {
    for (size_t i = 0; i < WORKERS; i++) {
        if (record->busy[i]) {
            return broken(error, "it returned while a task was under way");
        }
    }
    return 2 * record->late_starts <= job->job.count ||
           broken(error, "it started %zu more tasks after finished returned false",
                  (size_t)record->late_starts);
}

static bool judge(const Job *job, Rule rule, GError **error) {
    if (record->breaches[rule]) {
        return broken(error, "%s", record->breaches[rule]);
    }
    for (size_t i = 0; rule == RULE_ROWS && i < job->job.count; i++) {
        const boed_task *task = &job->job.tasks[i];
        if (!holds(task->reply, task->reply_size, i, true)) {
            return broken(error, "task %zu does not hold its own reply", i);
        }
    }
    if (job->failing != SIZE_MAX) {
        return judge_giving_up(job, error);
    }
    return (rule != RULE_ONCE && rule != RULE_GIVING_UP) || judge_counts(job, error);
}

typedef struct {
    Study *study;
    Instance *executor;
    boed_runner runner;
    boed_task tasks[MOST_TASKS];
} ExecutorFixture;

static void executor_fixture_clear(ExecutorFixture *self) {
    instance_free(self->executor);
    study_free(self->study);
    for (size_t i = 0; i < MOST_TASKS; i++) {
        g_free((void *)self->tasks[i].request);
        g_free(self->tasks[i].reply);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ExecutorFixture, executor_fixture_clear)

static bool executor_fixture_open(ExecutorFixture *self, CheckContext *context, GError **error) {
    for (size_t i = 0; i < MOST_TASKS; i++) {
        uint64_t *request = g_new(uint64_t, words_in(i, false));
        fill(request, i, false);
        self->tasks[i] =
            (boed_task){request, words_in(i, false) * sizeof(uint64_t),
                        g_new(uint64_t, words_in(i, true)), words_in(i, true) * sizeof(uint64_t)};
    }
    /* Never unmapped: a faulty executor's tasks may outlast the check. */
    record = mmap(NULL, sizeof(Record), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (record == MAP_FAILED) {
        return fault(error, BOED_FAILED, "out of memory");
    }
    pool_set_threads(WORKERS);
    self->study = check_study_new(context, error);
    self->executor =
        self->study ? instance_new(context->plugin, self->study, self->study->document, NULL, error)
                    : NULL;
    if (!self->executor) {
        return false;
    }
    self->runner =
        (boed_runner){sizeof(boed_runner), &self->executor->host, WORKERS, run, fingerprint};
    const boed_executor *table = &context->plugin->executor;
    bool served = false;
    if (table->serve &&
        !instance_result(self->executor,
                         table->serve(self->executor->state, &self->runner, &served), error)) {
        return false;
    }
    if (table->capacity) {
        table->capacity(self->executor->state, &self->runner);
    }
    return !served || broken(error, "serve set *served in the only copy of boed");
}

static bool do_job(ExecutorFixture *self, CheckContext *context, size_t count, size_t failing,
                   Rule rule, GError **error) {
    *record = (Record){.owner = getpid()};
    for (size_t i = 0; i < count; i++) {
        memset(self->tasks[i].reply, 0, self->tasks[i].reply_size);
    }
    const Job job = {{sizeof(boed_job), &self->runner, count, self->tasks, finished}, failing};
    check_input(context, "a job of %zu task%s for %d workers%s", count, plural(count), WORKERS,
                failing == SIZE_MAX ? "" : ", one of which fails");
    const boed_status status = context->plugin->executor.execute(self->executor->state, &job.job);
    return instance_result(self->executor, status, error) && judge(&job, rule, error);
}

static bool do_jobs(CheckContext *context, Rule rule, GError **error) {
    static const size_t COUNTS[] = {1, 2, WORKERS, 7, 100};
    g_auto(ExecutorFixture) fixture = {0};
    bool sound = executor_fixture_open(&fixture, context, error);
    for (size_t i = 0; sound && i < G_N_ELEMENTS(COUNTS); i++) {
        sound = do_job(&fixture, context, COUNTS[i], SIZE_MAX, rule, error);
    }
    return sound;
}

static bool check_once(CheckContext *context, GError **error) {
    return do_jobs(context, RULE_ONCE, error);
}

static bool check_rows(CheckContext *context, GError **error) {
    return do_jobs(context, RULE_ROWS, error);
}

static bool check_workers(CheckContext *context, GError **error) {
    return do_jobs(context, RULE_WORKERS, error);
}

/* The job after it shows whether anything of the failed one was left behind. */
static bool check_failures(CheckContext *context, GError **error) {
    g_auto(ExecutorFixture) fixture = {0};
    return executor_fixture_open(&fixture, context, error) &&
           do_job(&fixture, context, MOST_TASKS, 5, RULE_GIVING_UP, error) &&
           do_job(&fixture, context, 20, SIZE_MAX, RULE_GIVING_UP, error);
}

const Check EXECUTOR_CHECKS[] = {
    {"once", check_once, "Each task is run once and reported once",
     "Call runner->run and then job->finished for each of job->count tasks, and wait for all.",
     true},
    {"rows", check_rows, "Each task gets its own reply, whole",
     "Tasks differ in size and finish in any order: copy request_size and reply_size bytes, and "
     "keep each task's index with it.",
     false},
    {"workers", check_workers, "Tasks that overlap have different worker numbers",
     "Give each thread a number of its own below runner->workers.", false},
    {"failures", check_failures, "After a failure it starts no more tasks",
     "When job->finished returns false, start no more, wait for those under way, and return "
     "BOED_OK.",
     false},
    {0},
};
