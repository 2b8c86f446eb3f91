/* That a model's outputs depend on its input and on nothing else. Results must agree to the last
 * digit, since boed splits runs into batches by the clock and promises the same numbers anyway. */
#include "base/number.h"
#include "check/models.h"
#include "check/rig.h"
#include "runtime/pool.h"

#include <math.h>
#include <stdatomic.h>

enum { ORDERED_RUNS = 16, RACE_RUNS = 64, SLOW_MICROSECONDS = 2000 };

static const double RACE_SECONDS = 0.1;

/* The first output that differs, or SIZE_MAX. All failures are alike. */
static size_t difference(const Batch *one, size_t row, const Batch *other, size_t other_row) {
    if (one->lost[row] || other->lost[other_row] ||
        (batch_failed(one, row) && batch_failed(other, other_row))) {
        return SIZE_MAX;
    }
    for (size_t i = 0; i < one->study->outputs.count; i++) {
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
static bool agree(const Rig *rig, const Batch *one, size_t first, const char *one_way,
                  const Batch *other, const char *other_way, GError **error) {
    for (size_t row = 0; row < other->count; row++) {
        const size_t output = difference(one, first + row, other, row);
        if (output != SIZE_MAX) {
            g_autofree char *one_text = value_text(one, first + row, output);
            g_autofree char *other_text = value_text(other, row, output);
            rig_point_at(rig, one, first + row);
            return broken(error, "%s was %s %s, and %s %s", rig->study->outputs.names[output],
                          one_text, one_way, other_text, other_way);
        }
    }
    return true;
}

bool model_repeats(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    for (Pace pace = {.least = 1, .most = 32}; rig && rig_next(rig, &pace);) {
        g_autoptr(Batch) first = rig_draw(rig, pace.round, 1, false);
        g_autoptr(Batch) second = batch_copy(first, 0, 1);
        if (!rig_run(rig, first, error) || !rig_run(rig, second, error) ||
            !agree(rig, first, 0, "the first time", second, "the second", error)) {
            return false;
        }
    }
    return rig != NULL;
}

/* Every third run keeps the design before it, and every third the parameters, which exposes what is
 * remembered under the wrong key. */
static Batch *draw_in_series(const Rig *rig, const GPtrArray *earlier) {
    Batch *batch = rig_draw(rig, earlier->len + 1, 1, false);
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
bool model_ignores_order(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    g_autoptr(GPtrArray) series = g_ptr_array_new_with_free_func((GDestroyNotify)batch_free);
    Child process = {0};
    bool sound = rig != NULL;
    for (Pace pace = {.least = 2, .most = ORDERED_RUNS}; sound && rig_next(rig, &pace);) {
        Batch *batch = draw_in_series(rig, series);
        g_ptr_array_add(series, batch);
        sound = rig_run_apart(rig, &process, batch, error);
    }
    child_stop(&process);
    for (size_t i = series->len; sound && i-- > 0;) {
        g_autoptr(Batch) again = batch_copy(series->pdata[i], 0, 1);
        sound = rig_run(rig, again, error) &&
                agree(rig, series->pdata[i], 0, "in one process", again,
                      "in another that made the runs in reverse order", error);
    }
    return sound;
}

bool model_ignores_batching(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    for (Pace pace = {.least = 1, .most = RIG_SIZES}; rig && rig_next(rig, &pace);) {
        g_autoptr(Batch) together = rig_draw(rig, pace.round, rig_batch_size(&pace), false);
        if (!rig_run(rig, together, error)) {
            return false;
        }
        /* From the last, which is the most exposed, through an odd stride of the rest. */
        const size_t stride = together->count / 8 | 1;
        for (size_t back = 0; back < together->count; back += stride) {
            const size_t row = together->count - 1 - back;
            g_autoptr(Batch) alone = batch_copy(together, row, 1);
            if (!rig_run(rig, alone, error) ||
                !agree(rig, together, row, "in the batch", alone, "alone", error)) {
                return false;
            }
        }
    }
    return rig != NULL;
}

typedef struct {
    Rig *rig;
    size_t workers;
    Batch *calm[RIG_WORKERS], *raced[RIG_WORKERS];
    GError *errors[RIG_WORKERS];
    bool astray[RIG_WORKERS];
    atomic_bool over;
} Race;

static void race_clear(Race *self) {
    for (size_t i = 0; i < RIG_WORKERS; i++) {
        batch_free(self->calm[i]);
        batch_free(self->raced[i]);
        g_clear_error(&self->errors[i]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Race, race_clear)

static bool race_once(Race *self, size_t lane) {
    bool same = rig_run_on(self->rig, lane, self->raced[lane], &self->errors[lane]);
    for (size_t row = 0; same && row < self->raced[lane]->count; row++) {
        same = difference(self->calm[lane], row, self->raced[lane], row) == SIZE_MAX;
    }
    return same;
}

static void race(void *context, size_t lane, size_t thread) {
    (void)thread;
    Race *self = context;
    for (Pace pace = {.least = 1, .most = SIZE_MAX, .seconds = RACE_SECONDS};
         !self->over && pace_next(&pace);) {
        if (!race_once(self, lane)) {
            self->astray[lane] = true;
            self->over = true;
        }
    }
}

/* Gives each lane its inputs, and their outputs when nothing else is running. */
static bool prepare_race(Race *self, GError **error) {
    g_autoptr(Batch) probe = rig_draw(self->rig, 1, 1, false);
    bool slow = true;
    for (Pace pace = {.least = 1, .most = 2}; pace_next(&pace);) {
        const gint64 began = g_get_monotonic_time();
        if (!rig_run(self->rig, probe, error)) {
            return false;
        }
        slow = g_get_monotonic_time() - began > SLOW_MICROSECONDS;
    }
    self->workers = MIN(self->rig->model->runner.workers, slow ? 2 : RIG_WORKERS);
    for (size_t lane = 0; lane < self->workers; lane++) {
        self->calm[lane] = rig_draw(self->rig, lane + 1, slow ? 1 : RACE_RUNS, false);
        self->raced[lane] = batch_copy(self->calm[lane], 0, self->calm[lane]->count);
        if (!rig_run(self->rig, self->calm[lane], error)) {
            return false;
        }
    }
    return true;
}

bool model_ignores_threads(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (rig && rig->model->runner.workers == 1) {
        return skip(error, "it asks for one run at a time");
    }
    g_auto(Race) self = {.rig = rig};
    if (!rig || !prepare_race(&self, error)) {
        return false;
    }
    const char *kind = rig->model->in_processes ? "processes" : "threads";
    exam_input(exam, "prior draws on %zu %s at once", self.workers, kind);
    pool_loop(self.workers, self.workers, race, &self);
    for (size_t lane = 0; lane < self.workers; lane++) {
        if (self.errors[lane]) {
            return broken(error, "%s", self.errors[lane]->message);
        }
        if (self.astray[lane] && !agree(rig, self.calm[lane], 0, "alone", self.raced[lane],
                                        "while other runs were under way", error)) {
            return false;
        }
    }
    return exam_note(exam, "%zu %s", self.workers, kind);
}

bool model_declares_step(Exam *exam, GError **error) {
    static const size_t STEPS[] = {50, 2, 3, 7, 1000};
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (rig && rig->model->uses_step) {
        return exam_note(exam, "it says so");
    }
    for (Pace pace = {.least = 1, .most = 2 * G_N_ELEMENTS(STEPS)}; rig && rig_next(rig, &pace);) {
        g_autoptr(Batch) first = rig_draw(rig, pace.round, 1, false);
        g_autoptr(Batch) later = batch_copy(first, 0, 1);
        later->step = STEPS[(pace.round - 1) % G_N_ELEMENTS(STEPS)];
        g_autofree char *when = g_strdup_printf("at step %zu", later->step);
        if (!rig_run(rig, first, error) || !rig_run(rig, later, error) ||
            !agree(rig, first, 0, "at step 1", later, when, error)) {
            return false;
        }
    }
    return rig != NULL;
}
