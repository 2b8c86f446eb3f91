/* Runs that can share their work, as one integration serves every sampling time. They are made a
 * particle at a time, and held so that they can be handed on a design at a time, as any others are.
 */
#pragma once

#include "evaluation/dispatch.h"
#include "evaluation/run_request.h"

typedef struct {
    const RunInputs *sets;
    const Span *spans; /* All with the same parameters. */
    size_t count;
    const Signature *signature;
    GPtrArray *groups; /* Each an array of size_t: spans that share their work. */
    /* For each span's runs in turn. */
    double *outputs;
    RunOutcome *outcomes;
    const char **messages;
    const char *warning;
    GStringChunk *texts;
} Series;

/* Takes as many of the first spans as have the same parameters. Returns whether any share work. */
bool series_find(Series *self, const Model *model, const RunInputs *sets, const Span *spans,
                 size_t count);
void series_clear(Series *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Series, series_clear)

size_t series_runs(const Series *self);
/* Makes them, and counts those that it begins in `made`, from 0. See dispatch_execute for `done`
 * and `total`. */
bool series_make(Series *self, Dispatch *dispatch, size_t done, size_t total, size_t *made,
                 GError **error);
/* One span's, once they are made. */
RunResults series_results(const Series *self, size_t index);
