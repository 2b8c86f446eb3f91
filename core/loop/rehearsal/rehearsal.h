/* The closed loop: choose, measure, learn, and again. The measurements come from a source. */
#pragma once

#include "loop/search/choice.h"

typedef struct Source Source;
struct Source {
    /* The designs on offer now, as an array of doubles; NULL for all that the study allows. */
    GArray *(*offer)(Source *self, const Campaign *campaign);
    /* Fills the outputs, in the user's units, of the experiment at `design`. `sides` arrive
     * exact; the study's own limits need no mention there. */
    bool (*measure)(Source *self, Campaign *campaign, const double *design, size_t step,
                    double *observed, boed_side *sides, GError **error);
    /* Optional. Looks at each new posterior, and says whether the rehearsal's question is answered.
     */
    bool (*review)(Source *self, const Campaign *campaign);
};

typedef enum {
    REHEARSAL_FINISHED,  /* It took all its steps. */
    REHEARSAL_NO_GAIN,   /* The best design fell below stop_gain. */
    REHEARSAL_EXHAUSTED, /* The source had nothing more to offer. */
    REHEARSAL_ANSWERED
} RehearsalEnding;

typedef struct Rehearsal Rehearsal;
struct Rehearsal {
    Campaign *campaign; /* Its data start empty, and get a row for each experiment. */
    Source *source;
    size_t steps;
    SearchLog log;
    GArray *chosen; /* Optional. Of Score: the first batches, as an interrupted run chose them. */
    /* Optional. Called once a batch, from experiment `first` on, is measured and learnt from. */
    bool (*announce)(const Rehearsal *self, size_t first, GError **error);
    void *listener;

    GArray *scores; /* Of Score, one for each row. */
    RehearsalEnding ending;
};

/* Fills `scores`, which the caller frees even after a failure, and `ending`. */
bool rehearsal_run(Rehearsal *self, GError **error);
