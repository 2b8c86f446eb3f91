/* One page that tells where a study stands. */
#pragma once

#include "report/fit.h"

/* What the caller knows of the study that the campaign does not. All is borrowed. */
typedef struct {
    const char *title, *version;
    const char *source; /* Of the measurements, to follow their number: "from enzyme.csv". */
    /* These three may be NULL. */
    char *const *commands; /* What to type after each experiment of the next batch. */
    const double *truth;
    const GArray *expected; /* Of Score: what each row was expected to teach. */
} Context;

typedef struct {
    Campaign *campaign;
    GArray *batch; /* Of Score: the next experiments, just as `suggest` gives them. */
    Landscape *landscape;
    Fit *fit;
    Warnings *warnings;
    size_t choice_runs, picture_runs; /* Whether made or found in the cache. */
} Report;

/* Makes all the model runs that the page needs. */
Report *report_new(Campaign *campaign, GError **error);
void report_free(Report *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Report, report_free)

/* HTML that refers to nothing outside itself. */
char *report_page(const Report *self, const Context *context);
