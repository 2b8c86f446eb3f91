#include "evaluation/repeats.h"

#include "base/number.h"

#include <math.h>

/* Relative. A sum that threads take in any order may differ in its last digits, and a stored run
 * may be from another machine. */
static const double SAME_PROCESS = 1e-12, SAME_MODEL = 1e-9;

void repeats_clear(Repeats *self) {
    g_free(self->difference);
    warnings_free(self->warnings);
}

void repeats_recall(Repeats *self) {
    VersionRecord record = recorder_record(self->recorder);
    self->repeated = record.repeated;
    self->difference = record.difference;
}

static size_t room(const Repeats *self, size_t wanted) {
    return MIN(wanted, *self->execution->left);
}

static size_t owed(const Repeats *self) {
    return self->external ? MOST_REPEATS - MIN(self->repeated, MOST_REPEATS) : 0;
}

size_t repeats_due(const Repeats *self) {
    const bool doubted = recorder_doubts(self->recorder) && !self->tested_stored;
    return room(self, doubted ? MOST_REPEATS : MIN(owed(self), self->allowance));
}

typedef struct {
    const StoredRun *before[MOST_REPEATS];
    SingleRun again[MOST_REPEATS];
    size_t count;
} Pairs;

static void pairs_clear(Pairs *self) {
    for (size_t i = 0; i < self->count; i++) {
        g_free(self->again[i].result);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pairs, pairs_clear)

static void pairs_add(Pairs *self, const StoredRun *before, size_t step) {
    self->before[self->count] = before;
    self->again[self->count++] =
        (SingleRun){.key = {.hash = before->hash, .inputs = before->inputs},
                    .step = step,
                    .differentiate = before->derivatives != NULL};
}

static bool make_again(Repeats *self, Pairs *pairs, GError **error) {
    SingleRun *runs[MOST_REPEATS];
    for (size_t i = 0; i < pairs->count; i++) {
        runs[i] = &pairs->again[i];
    }
    self->allowance -= MIN(self->allowance, pairs->count);
    self->under_way = true;
    const bool done =
        single_runs_make(self->execution, self->sizes, runs, pairs->count, 0, NULL, NULL, error);
    self->under_way = false;
    return done;
}

/* A lost run shows nothing. */
static size_t count_compared(const Pairs *pairs) {
    size_t count = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        count += !pairs->again[i].lost;
    }
    return count;
}

/* An output that is zero but for rounding is held against its size in the other runs. */
static bool is_close(const Pairs *pairs, size_t pair, size_t output, double tolerance) {
    const double one = pairs->before[pair]->outputs[output];
    const double other = pairs->again[pair].result->outputs[output];
    if (!isfinite(one) || !isfinite(other)) {
        return isfinite(one) == isfinite(other);
    }
    double size = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        const double value = pairs->before[i]->outputs[output];
        size = isfinite(value) ? fmax(size, fabs(value)) : size;
    }
    return fabs(one - other) <= fmax(tolerance * fabs(one), SAME_PROCESS * size);
}

static char *value_text(const StoredRun *run, size_t output) {
    return g_strdup(isfinite(run->outputs[output]) ? number_text(run->outputs[output]).text
                                                   : "a failed run");
}

/* "at a = 1 with x = 2, y was 3 and then 4", or NULL if all agree. */
static char *find_difference(const Repeats *self, const Pairs *pairs, double tolerance) {
    const Signature *signature = self->execution->signature;
    for (size_t i = 0; i < pairs->count; i++) {
        const StoredRun *before = pairs->before[i], *after = pairs->again[i].result;
        const bool imported = isnan(before->seconds);
        /* An import does not say which of a failed run's outputs were finite. */
        const bool comparable =
            !pairs->again[i].lost && !(imported && before->failed && after->failed);
        for (size_t k = 0; comparable && k < self->sizes.outputs; k++) {
            if (!is_close(pairs, i, k, imported ? IMPORT_TOLERANCE : tolerance)) {
                g_autofree char *inputs = run_describe(before, self->execution->model->study);
                g_autofree char *first = value_text(before, k);
                g_autofree char *second = value_text(after, k);
                return g_strdup_printf("at %s, %s was %s and then %s", inputs,
                                       signature->output_names[k], first, second);
            }
        }
    }
    return NULL;
}

static void note(Repeats *self, size_t repeated, char *difference) {
    self->repeated += repeated;
    if (!self->difference) {
        self->difference = g_steal_pointer(&difference);
    }
    g_free(difference);
    recorder_note_repeats(self->recorder, repeated, self->difference);
}

/* A sweep's run may fail at only some of its values. */
static bool has_an_output(const StoredRun *run, RunSizes sizes) {
    for (size_t i = 0; i < sizes.outputs; i++) {
        if (isfinite(run->outputs[i])) {
            return true;
        }
    }
    return false;
}

bool repeats_test_model(Repeats *self, SingleRun *const *runs, size_t count, GError **error) {
    const size_t wanted = room(self, MIN(MIN(owed(self), self->allowance), count));
    g_auto(Pairs) pairs = {0};
    /* One from each stretch of the runs. Two failures would agree, however the model varies. */
    for (size_t part = 0; part < wanted; part++) {
        for (size_t i = part * count / wanted; i < (part + 1) * count / wanted; i++) {
            const StoredRun *run = runs[i]->result;
            if (has_an_output(run, self->sizes)) {
                pairs_add(&pairs, run, runs[i]->step);
                break;
            }
        }
    }
    if (pairs.count == 0) {
        return true;
    }
    if (!make_again(self, &pairs, error)) {
        return false;
    }
    /* A lost test is not made up for, and an edit is no fault of the model's. */
    note(self, pairs.count,
         recorder_is_steady(self->recorder) ? find_difference(self, &pairs, SAME_PROCESS) : NULL);
    return true;
}

static void start_version(Repeats *self, const Pairs *pairs, const char *difference) {
    VersionRecord old = recorder_record(self->recorder);
    recorder_settle(self->recorder, false);
    if (old.runs > old.failed && !self->changes_unseen) {
        warnings_add(
            self->warnings, "new version",
            "The model no longer agrees with its stored runs: %s. So a new version starts, "
            "and those %zu runs are not used. If they are right, boed runs --adopt takes "
            "them back.",
            difference, old.runs);
    }
    version_record_clear(&old);
    self->repeated = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        if (!pairs->again[i].lost) {
            const StoredRun *run = pairs->again[i].result;
            const bool is_sample = self->changes_unseen && run->seconds < SLOW_SECONDS;
            (is_sample ? recorder_add_sample : recorder_add)(self->recorder, run);
        }
    }
    /* Whatever changed may have cured the model, so only a test can say that it still varies. */
    g_clear_pointer(&self->difference, g_free);
}

bool repeats_test_stored(Repeats *self, GError **error) {
    const size_t wanted = room(self, MOST_REPEATS);
    if (!recorder_doubts(self->recorder) || self->tested_stored || wanted == 0) {
        return true;
    }
    self->tested_stored = true;
    g_autoptr(GPtrArray) done = recorder_list(self->recorder, RUNS_DONE, wanted);
    g_autoptr(GPtrArray) failed = recorder_list(self->recorder, RUNS_FAILED, wanted);
    const size_t of_done = MIN(done->len, MAX(wanted - (failed->len > 0), 1));
    g_auto(Pairs) pairs = {0};
    for (size_t i = 0; i < MIN(wanted, of_done + failed->len); i++) {
        pairs_add(&pairs, i < of_done ? done->pdata[i] : failed->pdata[i - of_done], 1);
    }
    if (!make_again(self, &pairs, error)) {
        return false;
    }
    const size_t compared = count_compared(&pairs);
    if ((pairs.count > 0 && compared == 0) || !recorder_is_steady(self->recorder)) {
        warnings_add(self->warnings, "untested",
                     "The stored runs are used untested, though the cache was deleted: the runs "
                     "that were to test them were lost, or the model changed meanwhile.");
        return true;
    }
    g_autofree char *difference = find_difference(self, &pairs, SAME_MODEL);
    if (difference) {
        start_version(self, &pairs, difference);
        return true;
    }
    recorder_settle(self->recorder, true);
    if (owed(self) > 0 && done->len > 0) {
        note(self, compared, NULL);
    }
    return true;
}

bool repeats_still_works(Repeats *self, bool *works, GError **error) {
    g_autoptr(GPtrArray) done = recorder_list(self->recorder, RUNS_DONE, 1);
    *works = done->len > 0;
    if (!*works || room(self, 1) == 0) {
        return true;
    }
    g_auto(Pairs) pairs = {0};
    pairs_add(&pairs, done->pdata[0], 1);
    if (!make_again(self, &pairs, error)) {
        return false;
    }
    *works = !pairs.again[0].result->failed;
    return true;
}

void repeats_warn(const Repeats *self, Warnings *warnings) {
    warnings_merge(warnings, self->warnings, "");
    if (self->difference) {
        warnings_add(warnings, "repeat",
                     "The model does not repeat itself: %s. boed takes each run as exact, so gains "
                     "and posteriors may be wrong. Fix the model's random seed, and state its "
                     "scatter as noise in [outputs].",
                     self->difference);
    }
}
