#include "loop/posterior/ensemble.h"

#include <math.h>
#include <stdlib.h>

static double *unknowns(size_t count) {
    double *values = g_new(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        values[i] = NAN;
    }
    return values;
}

Ensemble *ensemble_new(const Study *study, size_t rows, const char *digest) {
    Ensemble *self = g_new(Ensemble, 1);
    *self = (Ensemble){.count = study->particles,
                       .parameters = study->prior.count,
                       .rows = rows,
                       .outputs = study->outputs.count,
                       .digest = g_strdup(digest),
                       .latents = unknowns(study->particles * study->prior.count),
                       .values = unknowns(study->particles * study->prior.count),
                       .log_likelihoods = unknowns(study->particles),
                       .log_evidence = NAN,
                       .log_evidence_se = NAN,
                       .information = unknowns(rows),
                       .residuals = unknowns(rows * study->outputs.count),
                       .warnings = warnings_new()};
    return self;
}

void ensemble_free(Ensemble *self) {
    if (self) {
        g_free(self->digest);
        g_free(self->latents);
        g_free(self->values);
        g_free(self->log_likelihoods);
        g_free(self->information);
        g_free(self->residuals);
        tally_clear(&self->tally);
        warnings_free(self->warnings);
        g_free(self);
    }
}

#define ENSEMBLE_FORMAT "(s@ad@addd@ad@ad@" TALLY_TYPE "@" WARNINGS_TYPE ")"

GVariant *ensemble_pack(const Ensemble *self) {
    return g_variant_new(ENSEMBLE_FORMAT, self->digest,
                         doubles_pack(self->latents, self->count * self->parameters),
                         doubles_pack(self->log_likelihoods, self->count), self->log_evidence,
                         self->log_evidence_se, doubles_pack(self->information, self->rows),
                         doubles_pack(self->residuals, self->rows * self->outputs),
                         tally_pack(&self->tally), warnings_pack(self->warnings));
}

Ensemble *ensemble_unpack(GVariant *packed, const Study *study, size_t rows, const char *digest) {
    g_autoptr(Ensemble) self = ensemble_new(study, rows, digest);
    g_autofree char *packed_digest = NULL;
    g_autoptr(GVariant) latents = NULL;
    g_autoptr(GVariant) log_likelihoods = NULL;
    g_autoptr(GVariant) information = NULL;
    g_autoptr(GVariant) residuals = NULL;
    g_autoptr(GVariant) tally = NULL;
    g_autoptr(GVariant) warnings = NULL;
    g_variant_get(packed, ENSEMBLE_FORMAT, &packed_digest, &latents, &log_likelihoods,
                  &self->log_evidence, &self->log_evidence_se, &information, &residuals, &tally,
                  &warnings);
    if (!g_str_equal(packed_digest, digest) ||
        !doubles_unpack(latents, self->latents, self->count * self->parameters) ||
        !doubles_unpack(log_likelihoods, self->log_likelihoods, self->count) ||
        !doubles_unpack(information, self->information, rows) ||
        !doubles_unpack(residuals, self->residuals, rows * self->outputs)) {
        return NULL;
    }
    self->tally = tally_unpack(tally);
    warnings_unpack(self->warnings, warnings);
    prior_map(&study->prior, self->latents, self->count, self->values);
    return g_steal_pointer(&self);
}

static int by_value(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

void sort_doubles(double *values, size_t count) {
    qsort(values, count, sizeof(double), by_value);
}

double sorted_quantile(const double *sorted, size_t count, double probability) {
    const double position = CLAMP(probability * (double)count - 0.5, 0, (double)count - 1);
    const size_t below = (size_t)position;
    const double share = position - (double)below;
    return share > 0 ? sorted[below] + share * (sorted[below + 1] - sorted[below]) : sorted[below];
}

Summary summary_of(const double *values, size_t all, size_t stride) {
    g_autofree double *sorted = g_new(double, all + 1);
    size_t count = 0;
    for (size_t i = 0; i < all; i++) {
        sorted[count] = values[i * stride];
        count += isfinite(sorted[count]) != 0;
    }
    if (count == 0) {
        return (Summary){NAN, NAN, NAN, NAN, NAN};
    }
    sort_doubles(sorted, count);
    Summary summary = {.q05 = sorted_quantile(sorted, count, 0.05),
                       .q50 = sorted_quantile(sorted, count, 0.5),
                       .q95 = sorted_quantile(sorted, count, 0.95)};
    double offset = 0;
    for (size_t i = 0; i < count; i++) {
        offset += (sorted[i] - summary.q50) / (double)count;
    }
    summary.mean = summary.q50 + offset;
    /* hypot, because the squares of very large or small parameters leave a double's range. */
    for (size_t i = 0; i < count; i++) {
        summary.sd = hypot(summary.sd, sorted[i] - summary.mean);
    }
    summary.sd /= sqrt((double)MAX(count, 2) - 1);
    return summary;
}

Summary ensemble_summary(const Ensemble *self, size_t parameter) {
    return summary_of(self->values + parameter, self->count, self->parameters);
}
