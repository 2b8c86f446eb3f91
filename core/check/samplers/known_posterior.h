/* Holds a sampler's particles against posteriors that are known exactly. */
#pragma once

#include "check/support/problem.h"

enum { MOST_KNOWN_PARAMETERS = 2 };

typedef struct {
    Problem problem;
    double means[MOST_KNOWN_PARAMETERS], sds[MOST_KNOWN_PARAMETERS];
    double correlation;  /* Of two parameters. */
    double log_evidence; /* In the user's units. */
    /* Whether an approximate method may get it wrong, so long as it warns the user. */
    bool hard;
} KnownPosterior;

typedef enum { ASPECT_MOMENTS, ASPECT_EVIDENCE } Aspect;

/* Judges each case that the sampler does not refuse, and skips if that is none. */
bool sampling_judge(CheckContext *context, const KnownPosterior *cases, size_t count, Aspect aspect,
                    GError **error);

/* Of the first `count` particles. */
double sampling_mean(const Ensemble *ensemble, size_t parameter, size_t count);
/* Five standard errors of the mean of so many particles of unit variance, if they are no worse than
 * a tenth as many independent ones. */
double sampling_margin(size_t particles);
