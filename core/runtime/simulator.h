/* Turns parameters and designs into predictions: every model run goes through here. */
#pragma once

#include "runtime/dispatch.h"
#include "runtime/tally.h"

/* Runs that share a design. */
typedef struct {
    const double *design;
    size_t step;
    const double *parameters; /* count x parameters */
    size_t count;
    boed_prediction *predictions; /* count x outputs, to fill. */
    double *derivatives;          /* count x outputs x parameters, to fill; or NULL. */
    Tally *tally;                 /* Where they are counted. */
} Runs;

typedef struct {
    Study *study;
    Dispatch dispatch;
    Tally total;
    gint64 began; /* When the first run did. */
} Simulator;

Simulator *simulator_new(Study *study, Model *model, Instance *executor);
void simulator_free(Simulator *self);

/* Makes `count` sets of runs. At most `retries` lost runs are tried again. */
bool simulator_run(Simulator *self, const Runs *runs, size_t count, size_t retries, GError **error);

/* "a = 1, b = 2.5", with every digit. */
char *values_text(char *const *names, const double *values, size_t count);
