#include "check/models/determinism.h"

#include "base/number.h"
#include "check/models/model_fixture.h"
#include "runtime/pool.h"

#include <math.h>
#include <stdatomic.h>

enum { ORDERED_RUNS = 16, CONCURRENT_RUNS = 64, SLOW_MICROSECONDS = 2000 };

static const double CONCURRENT_SECONDS = 0.1;

/* The first output that differs, or SIZE_MAX. All failures are alike. */
static size_t difference(const Batch *one, size_t row, const Batch *other, size_t other_row) {
    if (one->lost[row] || other->lost[other_row] ||
        (batch_failed(one, row) && batch_failed(other, other_row))) {
        return SIZE_MAX;
    }
    for (size_t i = 0; i < study_run_signature(one->study)->outputs; i++) {
        if (batch_outputs(one, row)[i] != batch_outputs(other, other_row)[i]) {
            return i;
        }
    }
    return SIZE_MAX;
}

static char *value_text(const Batch *batch, size_t row, size_t output) {
    const double value = batch_outputs(batch, row)[output];
    return batch->reasons[row] ? g_strdup_printf("a failure (%s)", batch->reasons[row])
                               : g_strdup(isnan(value) ? "NaN" : number_text(value).text);
}

/* Compares `other` with the runs of `one` from `first` on. The two phrases say how each was made.
 */
static bool agree(const ModelFixture *fixture, const Batch *one, size_t first, const char *one_way,
                  const Batch *other, const char *other_way, GError **error) {
    for (size_t row = 0; row < other->count; row++) {
        const size_t output = difference(one, first + row, other, row);
        if (output != SIZE_MAX) {
            g_autofree char *one_text = value_text(one, first + row, output);
            g_autofree char *other_text = value_text(other, row, output);
            model_fixture_point_at(fixture, one, first + row);
            return broken(error, "%s was %s %s, and %s %s",
                          study_run_signature(fixture->study)->output_names[output], one_text,
                          one_way, other_text, other_way);
        }
    }
    return true;
}

bool model_repeats(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    for (Rounds rounds = {.least = 1, .most = 32};
         fixture && model_fixture_next(fixture, &rounds);) {
        g_autoptr(Batch) first = model_fixture_draw(fixture, rounds.round, 1, false);
        g_autoptr(Batch) second = batch_copy(first, 0, 1);
        if (!model_fixture_run(fixture, first, error) ||
            !model_fixture_run(fixture, second, error) ||
            !agree(fixture, first, 0, "the first time", second, "the second", error)) {
            return false;
        }
    }
    return fixture != NULL;
}

/* Every third run keeps the design before it, and every third the parameters, which exposes what is
 * remembered under the wrong key. */
static Batch *draw_in_series(const ModelFixture *fixture, const GPtrArray *earlier) {
    Batch *batch = model_fixture_draw(fixture, earlier->len + 1, 1, false);
    const Batch *last = earlier->len >= 2 ? earlier->pdata[earlier->len - 1] : NULL;
    if (last && earlier->len % 3 == 2) {
        memcpy(batch->design.values, last->design.values, last->design.count * sizeof(double));
    } else if (last && earlier->len % 3 == 0) {
        memcpy(batch->parameters.values, last->parameters.values,
               last->parameters.count * sizeof(double));
    }
    return batch;
}

/* One direction has a process of its own, or both would see what the very first run left behind. */
bool model_ignores_order(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    g_autoptr(GPtrArray) series = g_ptr_array_new_with_free_func((GDestroyNotify)batch_free);
    Child process = {0};
    bool sound = fixture != NULL;
    for (Rounds rounds = {.least = 2, .most = ORDERED_RUNS};
         sound && model_fixture_next(fixture, &rounds);) {
        Batch *batch = draw_in_series(fixture, series);
        g_ptr_array_add(series, batch);
        sound = model_fixture_run_apart(fixture, &process, batch, error);
    }
    child_stop(&process);
    for (size_t i = series->len; sound && i-- > 0;) {
        g_autoptr(Batch) again = batch_copy(series->pdata[i], 0, 1);
        sound = model_fixture_run(fixture, again, error) &&
                agree(fixture, series->pdata[i], 0, "in one process", again,
                      "in another that made the runs in reverse order", error);
    }
    return sound;
}

bool model_ignores_batching(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    for (Rounds rounds = {.least = 1, .most = FIXTURE_SIZES};
         fixture && model_fixture_next(fixture, &rounds);) {
        g_autoptr(Batch) together =
            model_fixture_draw(fixture, rounds.round, model_fixture_batch_size(&rounds), false);
        if (!model_fixture_run(fixture, together, error)) {
            return false;
        }
        /* From the last, which is the most exposed, through an odd stride of the rest. */
        const size_t stride = together->count / 8 | 1;
        for (size_t back = 0; back < together->count; back += stride) {
            const size_t row = together->count - 1 - back;
            g_autoptr(Batch) alone = batch_copy(together, row, 1);
            if (!model_fixture_run(fixture, alone, error) ||
                !agree(fixture, together, row, "in the batch", alone, "alone", error)) {
                return false;
            }
        }
    }
    return fixture != NULL;
}

typedef struct {
    ModelFixture *fixture;
    size_t workers;
    Batch *alone[FIXTURE_WORKERS], *together[FIXTURE_WORKERS];
    GError *errors[FIXTURE_WORKERS];
    bool differed[FIXTURE_WORKERS];
    atomic_bool over;
} ConcurrentRuns;

static void concurrent_runs_clear(ConcurrentRuns *self) {
    for (size_t i = 0; i < FIXTURE_WORKERS; i++) {
        batch_free(self->alone[i]);
        batch_free(self->together[i]);
        g_clear_error(&self->errors[i]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ConcurrentRuns, concurrent_runs_clear)

static bool run_lane_once(ConcurrentRuns *self, size_t lane) {
    bool same =
        model_fixture_run_on(self->fixture, lane, self->together[lane], &self->errors[lane]);
    for (size_t row = 0; same && row < self->together[lane]->count; row++) {
        same = difference(self->alone[lane], row, self->together[lane], row) == SIZE_MAX;
    }
    return same;
}

static void run_lane(void *context, size_t lane, size_t thread) {
    (void)thread;
    ConcurrentRuns *self = context;
    for (Rounds rounds = {.least = 1, .most = SIZE_MAX, .seconds = CONCURRENT_SECONDS};
         !self->over && rounds_next(&rounds);) {
        if (!run_lane_once(self, lane)) {
            self->differed[lane] = true;
            self->over = true;
        }
    }
}

/* Gives each lane its inputs, and their outputs when nothing else is running. */
static bool prepare_lanes(ConcurrentRuns *self, GError **error) {
    g_autoptr(Batch) probe = model_fixture_draw(self->fixture, 1, 1, false);
    bool slow = true;
    for (Rounds rounds = {.least = 1, .most = 2}; rounds_next(&rounds);) {
        const gint64 began = g_get_monotonic_time();
        if (!model_fixture_run(self->fixture, probe, error)) {
            return false;
        }
        slow = g_get_monotonic_time() - began > SLOW_MICROSECONDS;
    }
    self->workers = MIN(self->fixture->model->runner.workers, slow ? 2 : FIXTURE_WORKERS);
    g_assert(self->workers > 0);
    for (size_t lane = 0; lane < self->workers; lane++) {
        self->alone[lane] =
            model_fixture_draw(self->fixture, lane + 1, slow ? 1 : CONCURRENT_RUNS, false);
        self->together[lane] = batch_copy(self->alone[lane], 0, self->alone[lane]->count);
        if (!model_fixture_run(self->fixture, self->alone[lane], error)) {
            return false;
        }
    }
    return true;
}

bool model_ignores_threads(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (fixture && fixture->model->runner.workers == 1) {
        return skip(error, "it asks for one run at a time");
    }
    g_auto(ConcurrentRuns) self = {.fixture = fixture};
    if (!fixture || !prepare_lanes(&self, error)) {
        return false;
    }
    const char *kind = fixture->model->in_processes ? "processes" : "threads";
    g_autofree char *input = g_strdup_printf("prior draws on %zu %s at once", self.workers, kind);
    check_runs(context, input, NULL, model_fixture_allowance(fixture, self.alone[0]->count));
    pool_loop(self.workers, self.workers, run_lane, &self);
    for (size_t lane = 0; lane < self.workers; lane++) {
        if (self.errors[lane]) {
            return broken(error, "%s", self.errors[lane]->message);
        }
        if (self.differed[lane] &&
            !agree(fixture, self.alone[lane], 0, "alone", self.together[lane],
                   "while other runs were under way", error)) {
            return false;
        }
    }
    return check_note(context, "%zu %s", self.workers, kind);
}

bool model_declares_step(CheckContext *context, GError **error) {
    static const size_t STEPS[] = {50, 2, 3, 7, 1000};
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (fixture && fixture->model->uses_step) {
        return check_note(context, "it says so");
    }
    for (Rounds rounds = {.least = 1, .most = 2 * G_N_ELEMENTS(STEPS)};
         fixture && model_fixture_next(fixture, &rounds);) {
        g_autoptr(Batch) first = model_fixture_draw(fixture, rounds.round, 1, false);
        g_autoptr(Batch) later = batch_copy(first, 0, 1);
        later->step = STEPS[(rounds.round - 1) % G_N_ELEMENTS(STEPS)];
        g_autofree char *when = g_strdup_printf("at step %zu", later->step);
        if (!model_fixture_run(fixture, first, error) ||
            !model_fixture_run(fixture, later, error) ||
            !agree(fixture, first, 0, "at step 1", later, when, error)) {
            return false;
        }
    }
    return fixture != NULL;
}
