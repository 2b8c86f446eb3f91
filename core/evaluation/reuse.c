#include "evaluation/reuse.h"

#include "runtime/interrupt.h"
#include "store/run_table.h"

/* Requests are met a window at a time, which bounds the memory. */
enum { WINDOW_BYTES = 8 << 20, WINDOW_RUNS_PER_WORKER = 64 };

/* One row of a request. Several may share a run. */
typedef struct {
    size_t set, row;
    size_t part; /* Which of a sweep's values. */
    SingleRun *run;
} Place;

typedef struct {
    Reuse *reuse;
    const RunInputs *sets;
    RunReceiver *receiver;
    size_t retries;
    Place *places;
    size_t place_count;
    SingleRun *runs; /* Distinct, where runs are kept at all. */
    size_t run_count;
    double *inputs;
    bool *unreported; /* For each run: it was made, and the receiver has yet to hear so. */
    GHashTable *distinct;
} Window;

static void window_empty(Window *self) {
    for (size_t i = 0; i < self->run_count; i++) {
        g_free(self->runs[i].result);
    }
    g_hash_table_remove_all(self->distinct);
    self->place_count = self->run_count = 0;
}

static void window_clear(Window *self) {
    window_empty(self);
    g_hash_table_unref(self->distinct);
    g_free(self->places);
    g_free(self->runs);
    g_free(self->inputs);
    g_free(self->unreported);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Window, window_clear)

static void add_place(Window *self, size_t set, size_t row, size_t part) {
    const Reuse *reuse = self->reuse;
    const RunSizes sizes = reuse->sizes;
    const RunInputs *given = &self->sets[set];
    double *inputs = self->inputs + self->run_count * sizes.inputs;
    run_inputs_fill(reuse->study, sizes, given->parameters + row * sizes.parameters, given->design,
                    given->step, inputs);
    SingleRun *run = &self->runs[self->run_count];
    *run = (SingleRun){.key = stored_run_of(inputs, sizes), .step = given->step};
    /* A SingleRun starts with its key. */
    SingleRun *same = g_hash_table_lookup(self->distinct, &run->key);
    if (same && stored_run_same_inputs(&same->key, &run->key, sizes)) {
        run = same;
    } else {
        self->unreported[self->run_count++] = false;
        if (reuse->keeps_all || recorder_has_runs(reuse->recorder)) {
            g_hash_table_add(self->distinct, &run->key);
        }
    }
    run->differentiate |= given->differentiate;
    self->places[self->place_count++] = (Place){set, row, part, run};
}

static void find_kept(Window *self) {
    Reuse *reuse = self->reuse;
    g_autofree const StoredRun **wanted = g_new(const StoredRun *, self->run_count);
    g_autofree StoredRun **found = g_new(StoredRun *, self->run_count);
    for (size_t i = 0; i < self->run_count; i++) {
        wanted[i] = &self->runs[i].key;
    }
    reuse->taken += recorder_find(reuse->recorder, wanted, self->run_count, found);
    for (size_t i = 0; i < self->run_count; i++) {
        SingleRun *run = &self->runs[i];
        run->result = found[i];
        if (run->differentiate && run->result && !run->result->derivatives) {
            g_clear_pointer(&run->result, g_free);
        }
    }
}

/* After giving up on new runs, a stored one tells a model that fails just there from one that has
 * broken since, whose failures say nothing of the parameters. */
static bool has_hope(Reuse *self, SingleRun **runs, size_t count) {
    bool works = false;
    if (!self->giving_up.given_up || !repeats_still_works(&self->repeats, &works, NULL)) {
        return false;
    }
    self->giving_up.given_up = false;
    self->execution.any_done = works;
    VersionRecord record = recorder_record(self->recorder);
    if (!works && record.runs > record.failed) {
        g_autoptr(GPtrArray) keys = g_ptr_array_new();
        for (size_t i = 0; i < count; i++) {
            if (runs[i]->result) {
                g_ptr_array_add(keys, &runs[i]->key);
            }
        }
        recorder_remove_failed(self->recorder, keys);
    }
    version_record_clear(&record);
    return works;
}

/* Returns how many runs have no result. */
static size_t list_missing(Window *self, SingleRun **missing) {
    size_t count = 0;
    for (size_t i = 0; i < self->run_count; i++) {
        if (!self->runs[i].result) {
            self->unreported[i] = true;
            missing[count++] = &self->runs[i];
        }
    }
    return count;
}

static bool make_at_once(Window *self, SingleRun **runs, size_t count, GError **error) {
    Reuse *reuse = self->reuse;
    const bool unproven = !reuse->execution.any_done;
    if (unproven) {
        giving_up_spread(runs, count);
    }
    const bool done = single_runs_make(&reuse->execution, reuse->sizes, runs, count, self->retries,
                                       unproven ? giving_up_judge : NULL, &reuse->giving_up, error);
    for (size_t i = 0; i < count; i++) {
        self->retries -= MIN(runs[i]->retried, self->retries);
    }
    return done;
}

/* Spreading parts runs that could share their work. One good run shows that it is not needed. */
static bool make(Window *self, SingleRun **runs, size_t count, GError **error) {
    const Execution *execution = &self->reuse->execution;
    const size_t first = count > 1 && execution->model->shares && !execution->any_done ? 1 : 0;
    return (first == 0 || make_at_once(self, runs, first, error)) &&
           make_at_once(self, runs + first, count - first, error);
}

static bool make_missing(Window *self, GError **error) {
    Reuse *reuse = self->reuse;
    g_autofree SingleRun **missing = g_new(SingleRun *, self->run_count);
    size_t count = list_missing(self, missing);
    price_spare(&reuse->price, self->run_count - count);
    reuse->giving_up.asked = count;
    GError *failure = NULL;
    if (count > 0 && !make(self, missing, count, &failure)) {
        if (!has_hope(reuse, missing, count)) {
            g_propagate_error(error, failure);
            return false;
        }
        g_error_free(failure);
        count = list_missing(self, missing);
        if (!make(self, missing, count, error)) {
            return false;
        }
    }
    return repeats_test_model(&reuse->repeats, missing, count, error);
}

static void deliver(const Window *self, Place place) {
    const Signature *signature = &self->reuse->study->signature;
    const StoredRun *run = place.run->result;
    bool *unreported = &self->unreported[place.run - self->runs];
    const double *outputs = run->outputs + place.part * signature->outputs;
    const bool done = !run->failed || numbers_are_finite(outputs, signature->outputs);
    RunOutcome outcome = {.seconds = (float)run->seconds, .status = RUN_RETRIED};
    const size_t offset = place.part * signature->outputs * signature->parameters;
    RunResults results = {.set = place.set,
                          .first = place.row,
                          .count = 1,
                          .outputs = outputs,
                          .derivatives = run->derivatives ? run->derivatives + offset : NULL,
                          .outcomes = &outcome,
                          .messages = &run->message,
                          .warning = run->warning,
                          .reused = !*unreported};
    for (size_t i = 0; *unreported && i < place.run->retried; i++) {
        g_autofree double *blank = g_new(double, signature->outputs);
        RunResults first_try = results;
        first_try.outputs = numbers_blank(blank, signature->outputs);
        first_try.warning = place.run->retry_warning;
        self->receiver->take(self->receiver, &first_try);
    }
    outcome.status = done ? RUN_DONE : place.run->lost ? RUN_LOST : RUN_FAILED;
    self->receiver->take(self->receiver, &results);
    *unreported = false;
}

static bool meet(Window *self, GError **error) {
    if (recorder_has_runs(self->reuse->recorder)) {
        find_kept(self);
    }
    const bool done = make_missing(self, error);
    for (size_t i = 0; i < self->place_count && self->places[i].run->result; i++) {
        deliver(self, self->places[i]);
    }
    window_empty(self);
    return done && interrupt_check(error) && self->receiver->may_continue(self->receiver, error);
}

static size_t window_size(const Reuse *self, const RunInputs *sets, size_t count) {
    size_t total = 0;
    bool differentiates = false;
    for (size_t i = 0; i < count; i++) {
        total += sets[i].count;
        differentiates |= sets[i].differentiate;
    }
    const RunSizes sizes = self->sizes;
    const size_t numbers =
        3 * sizes.inputs + sizes.outputs * (1 + (differentiates ? sizes.parameters : 0));
    const size_t bytes = numbers * sizeof(double) + 2 * sizeof(SingleRun) + sizeof(Place);
    const size_t least = self->execution.dispatch.capacity * WINDOW_RUNS_PER_WORKER;
    return MIN(total, MAX(WINDOW_BYTES / bytes, least)) + 1;
}

bool reuse_make(Reuse *self, const RunInputs *sets, size_t count, size_t skipped, size_t retries,
                RunReceiver *receiver, GError **error) {
    const size_t size = window_size(self, sets, count);
    g_auto(Window) window = {.reuse = self,
                             .sets = sets,
                             .receiver = receiver,
                             .retries = retries,
                             .places = g_new(Place, size),
                             .runs = g_new(SingleRun, size),
                             .inputs = g_new(double, size * self->sizes.inputs),
                             .unreported = g_new(bool, size),
                             .distinct = g_hash_table_new(run_hash, run_hash_equal)};
    for (size_t set = 0; set < count; set++) {
        size_t part = 0;
        if (sets[set].count > 0 &&
            !sweep_find(&self->study->sweep, sets[set].design, NULL, &part, error)) {
            return false;
        }
        for (size_t row = set == 0 ? skipped : 0; row < sets[set].count; row++) {
            add_place(&window, set, row, part);
            if (window.place_count == size && !meet(&window, error)) {
                return false;
            }
        }
    }
    return window.place_count == 0 || meet(&window, error);
}
