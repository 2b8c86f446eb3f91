/* Gaussian processes over parameters, design and step: one for each output or group of outputs, and
 * one more that learns where runs fail. */
#include "choice.h"
#include "classifier.h"
#include "common/blas.h"
#include "prediction.h"
#include "tuning.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* Beyond this many outputs, neighbours share a kernel. */
    MOST_GROUPS = 4,
    MOST_OUTPUTS = 4096,
    /* The kernel is fitted to at most this many runs, since each try costs their cube. */
    TUNING_RUNS = 400,
    CLASSIFIED_RUNS = 600
};

static const char NO_MEMORY[] = "out of memory; lower the emulator's most_runs";
static const char NO_FIT[] = "no Gaussian process fits these runs";

typedef struct {
    size_t at_once, most_runs;
    size_t count; /* Of processes. That of failures, if there is one, is the last. */
    Process processes[MOST_GROUPS + 1];
    Arena arenas[MOST_GROUPS + 1];
} Emulator;

static const boed_option OPTIONS[] = {
    {.name = "at_once",
     .type = BOED_INTEGER,
     .fallback = "4",
     .low = 1,
     .high = 512,
     .help = "How many model runs to ask for together"},
    {.name = "most_runs",
     .type = BOED_INTEGER,
     .fallback = "1000",
     .low = 200,
     .high = 5000,
     .help = "The most runs to learn from; of more, it takes those that matter"},
    {0}};

static boed_status create(const boed_setup *setup, void **state) {
    Emulator *self = *state = calloc(1, sizeof *self);
    if (!self) {
        return boed_fail(setup->host, "out of memory");
    }
    self->at_once = (size_t)setup->host->number(setup->host, "at_once");
    self->most_runs = (size_t)setup->host->number(setup->host, "most_runs");
    return BOED_OK;
}

static void destroy(void *state) {
    Emulator *self = state;
    for (size_t p = 0; p <= MOST_GROUPS; p++) {
        arena_clear(&self->arenas[p]);
    }
    free(self);
}

static boed_status accept(void *state, const boed_host *host, const boed_shape *shape,
                          boed_run_counts *counts) {
    const Emulator *self = state;
    const size_t inputs = shape->parameters + shape->designs;
    if (inputs > MOST_INPUTS) {
        return boed_refuse(host, NULL,
                           "this study is too large for the emulator gp: it has %zu parameters and "
                           "design variables, and the limit is %d. Fix some of them, or use "
                           "--emulator none",
                           inputs, MOST_INPUTS);
    }
    if (shape->outputs > MOST_OUTPUTS) {
        return boed_refuse(
            host, NULL,
            "this study is too large for the emulator gp: a run has %zu outputs, and "
            "the limit is %d. Keep fewer, or use --emulator none",
            shape->outputs, MOST_OUTPUTS);
    }
    counts->at_once = self->at_once;
    counts->most_runs = self->most_runs;
    return BOED_OK;
}

typedef struct {
    Emulator *emulator;
    const boed_runs *runs;
    size_t groups, known; /* The first `known` processes keep their kernels. */
    size_t *kept, kept_count;
    const char *problems[MOST_GROUPS + 1];
} Fit;

/* A kernel that suited some of the runs may leave all of them singular. */
static bool condition(Process *process, Kernel kernel) {
    while (!process_condition(process, &kernel, NULL)) {
        if (kernel.numbers[NUGGET] > 0) {
            return false;
        }
        kernel.numbers[NUGGET] = fmax(kernel.numbers[NUGGET], -25) + 2;
    }
    return true;
}

static const char *fit_process(const Fit *self, size_t index) {
    const boed_runs *runs = self->runs;
    Process *process = &self->emulator->processes[index];
    Arena *arena = &self->emulator->arenas[index];
    const size_t all = index < self->groups ? runs->shape->outputs : 0;
    const size_t first = index * all / self->groups;
    const size_t outputs = (index + 1) * all / self->groups - first;
    Kernel kernel = process->kernel;
    Sample sample;
    arena_clear(arena);
    *arena = (Arena){0};
    if (outputs == 0) {
        if (!sample_init(&sample, arena, runs, self->kept, self->kept_count, CLASSIFIED_RUNS, 0,
                         0) ||
            !process_init(process, arena, &sample)) {
            return NO_MEMORY;
        }
        return classify(process, index < self->known ? &kernel : NULL) ? NULL : NO_FIT;
    }
    const bool tuned =
        index < self->known || (sample_init(&sample, arena, runs, self->kept, self->kept_count,
                                            TUNING_RUNS, first, outputs) &&
                                tune(&sample, runs->host, &kernel));
    if (!tuned ||
        !sample_init(&sample, arena, runs, self->kept, self->kept_count, SIZE_MAX, first,
                     outputs) ||
        !process_init(process, arena, &sample)) {
        return NO_MEMORY;
    }
    return condition(process, kernel) ? NULL : NO_FIT;
}

static void fit_task(void *context, size_t index, size_t worker) {
    (void)worker;
    Fit *self = context;
    self->problems[index] = BLAS_NO_MEMORY;
    if (blas_begin()) {
        self->problems[index] = fit_process(self, index);
        blas_end();
    }
}

static boed_status fit(void *state, const boed_runs *runs) {
    Emulator *self = state;
    const boed_host *host = runs->host;
    const size_t outputs = runs->shape->outputs;
    Arena arena = {0};
    Fit work = {.emulator = self,
                .runs = runs,
                .groups = outputs < MOST_GROUPS ? outputs : MOST_GROUPS,
                .known = runs->provisional ? self->count : 0,
                .kept = arena_take(&arena, self->most_runs, sizeof(size_t))};
    self->count = 0;
    work.kept_count = work.kept ? sample_select(runs, self->most_runs, work.kept) : 0;
    if (work.kept_count == 0) {
        return arena_finish(&arena, host, boed_fail(host, "out of memory"));
    }
    bool any_failed = false;
    for (size_t i = 0; i < work.kept_count; i++) {
        any_failed |= isnan(runs->values[work.kept[i] * outputs]) != 0;
    }
    const size_t count = work.groups + any_failed;
    host->parallel(count, 0, fit_task, &work);
    arena_clear(&arena);
    if (host->cancelled(host)) {
        return BOED_CANCELLED;
    }
    for (size_t p = 0; p < count; p++) {
        if (work.problems[p]) {
            return boed_fail(host, "%s", work.problems[p]);
        }
    }
    self->count = count;
    return BOED_OK;
}

static boed_status predict(void *state, const boed_query *query) {
    const Emulator *self = state;
    boed_status status = BOED_OK;
    for (size_t p = 0; status == BOED_OK && p < self->count; p++) {
        status = process_predict(&self->processes[p], query);
    }
    return status;
}

static boed_status choose(void *state, const boed_shortlist *shortlist) {
    const Emulator *self = state;
    if (!blas_begin()) {
        return boed_fail(shortlist->host, BLAS_NO_MEMORY);
    }
    const boed_status status = choose_runs(self->processes, self->count, shortlist);
    blas_end();
    return status;
}

BOED_EMULATOR(.name = "gp", .summary = "Gaussian processes, learnt from a few hundred model runs",
              .options = OPTIONS, .create = create, .destroy = destroy, .fit = fit,
              .predict = predict, .choose = choose, .accept = accept)
