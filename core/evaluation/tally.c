#include "evaluation/tally.h"

void tally_clear(Tally *self) {
    g_free(self->first_failure);
    g_free(self->first_in_scores);
    g_free(self->model_warning);
    *self = (Tally){0};
}

void tally_add(Tally *self, const Tally *other) {
    self->runs += other->runs;
    self->failed += other->failed;
    self->retried += other->retried;
    self->lost += other->lost;
    if (!self->first_failure) {
        self->first_failure = g_strdup(other->first_failure);
    }
    self->failed_in_scores += other->failed_in_scores;
    if (!self->first_in_scores) {
        self->first_in_scores = g_strdup(other->first_in_scores);
    }
    if (!self->model_warning) {
        self->model_warning = g_strdup(other->model_warning);
    }
}

Tally tally_sum(const Tally *one, const Tally *other) {
    Tally sum = {0};
    tally_add(&sum, one ? one : &(Tally){0});
    tally_add(&sum, other ? other : &(Tally){0});
    return sum;
}

static void warn_of_failures(const Tally *self, size_t failed, const char *first,
                             const char *meaning, Warnings *warnings) {
    if (failed > 0) {
        warnings_add(warnings, meaning,
                     "%zu of %zu model runs failed (%.3g%%)%s The first was at %s", failed,
                     self->runs, 100.0 * (double)failed / (double)self->runs, meaning,
                     first ? first : "an unknown input");
    }
}

void tally_warn(const Tally *self, Warnings *warnings) {
    warn_of_failures(self, self->failed - self->failed_in_scores, self->first_failure,
                     ", and their parameters count as impossible. If they are not, mend the model "
                     "or narrow the priors.",
                     warnings);
    warn_of_failures(self, self->failed_in_scores, self->first_in_scores,
                     " at designs that were only tried. That rules out no parameters, but a design "
                     "is credited only for the share of its runs that work. If they should work, "
                     "mend the model; if not, narrow the design ranges.",
                     warnings);
    if (self->retried > 0) {
        warnings_add(warnings, "lost runs",
                     "%zu model run%s lost to a time-out or a signal and tried again, and %zu "
                     "failed for good. The machine may be at fault: check its load and memory, or "
                     "raise the model's timeout.",
                     self->retried, self->retried == 1 ? " was" : "s were", self->lost);
    }
    if (self->model_warning) {
        warnings_add(warnings, "model", "%s", self->model_warning);
    }
}

GVariant *tally_pack(const Tally *self) {
    return g_variant_new(TALLY_TYPE, (guint64)self->runs, (guint64)self->failed,
                         (guint64)self->retried, self->first_failure, self->model_warning);
}

Tally tally_unpack(GVariant *packed) {
    guint64 runs = 0;
    guint64 failed = 0;
    guint64 retried = 0;
    char *failure = NULL;
    char *warning = NULL;
    g_variant_get(packed, TALLY_TYPE, &runs, &failed, &retried, &failure, &warning);
    return (Tally){.runs = runs,
                   .failed = failed,
                   .retried = retried,
                   .first_failure = failure,
                   .model_warning = warning};
}
