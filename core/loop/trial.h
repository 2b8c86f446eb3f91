/* The closed loop: choose, measure, learn, and again. The measurements come from a source. */
#pragma once

#include "loop/choice.h"

typedef struct Source Source;
struct Source {
    /* The designs on offer now, as an array of doubles; NULL for all that the study allows. */
    GArray *(*offer)(Source *self, const Campaign *campaign);
    /* Fills the outputs, in the user's units, of the experiment at `design`. */
    bool (*measure)(Source *self, Campaign *campaign, const double *design, size_t step,
                    double *observed, GError **error);
    /* Optional. Looks at each new posterior, and says whether the trial's question is answered. */
    bool (*review)(Source *self, const Campaign *campaign);
};

typedef enum {
    TRIAL_FINISHED,  /* It took all its steps. */
    TRIAL_NO_GAIN,   /* The best design fell below stop_gain. */
    TRIAL_EXHAUSTED, /* The source had nothing more to offer. */
    TRIAL_ANSWERED
} TrialEnding;

typedef struct Trial Trial;
struct Trial {
    Campaign *campaign; /* Its data start empty, and get a row for each experiment. */
    Source *source;
    size_t steps;
    SearchLog log;
    /* Optional. Called once a batch, from experiment `first` on, is measured and learnt from. */
    bool (*announce)(const Trial *self, size_t first, GError **error);
    void *listener;

    GArray *scores; /* Of Score, one for each row. */
    TrialEnding ending;
};

/* Fills `scores`, which the caller frees even after a failure, and `ending`. */
bool trial_run(Trial *self, GError **error);
