/* Particles from the posterior of some rows, and all that was learnt in making them. */
#pragma once

#include "evaluation/tally.h"
#include "store/cache.h"
#include "study/study.h"

typedef struct {
    size_t count, parameters, rows, outputs;
    char *digest;    /* Of those rows. */
    double *latents; /* count x parameters */
    double *values;  /* The same particles as the user's parameters. */
    double *log_likelihoods;
    double log_evidence, log_evidence_se; /* On the working scale; NaN if not known. */
    double *information; /* After each row, all that had been learnt, in nats; or NaN. */
    double *residuals;   /* rows x outputs: see noise_residual. NaN if not measured. */
    Tally tally;         /* Every run since the prior. */
    Warnings *warnings;  /* The sampler's. */
} Ensemble;

Ensemble *ensemble_new(const Study *study, size_t rows, const char *digest);
void ensemble_free(Ensemble *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Ensemble, ensemble_free)

#define ENSEMBLE_TYPE "(sadadddadad" TALLY_TYPE WARNINGS_TYPE ")"
GVariant *ensemble_pack(const Ensemble *self);
/* NULL unless it was packed for the rows with this digest. */
Ensemble *ensemble_unpack(GVariant *packed, const Study *study, size_t rows, const char *digest);

typedef struct {
    double mean, sd, q05, q50, q95;
} Summary;

/* Of the finite ones among `all` values that lie `stride` apart. All NaN if there are none. */
Summary summary_of(const double *values, size_t all, size_t stride);
Summary ensemble_summary(const Ensemble *self, size_t parameter);
/* The quantile of `count` sorted values. */
double sorted_quantile(const double *sorted, size_t count, double probability);
void sort_doubles(double *values, size_t count);
