/* Holds an estimator's scores against gains that are known exactly. */
#pragma once

#include "check/support/problem.h"
#include "loop/scoring/score.h"

typedef struct {
    Problem problem;
    double x;    /* The design. */
    double gain; /* In nats. */
    /* Whether only its bounds are judged: an estimate alone may be a Gaussian approximation. */
    bool bounds_only;
} KnownGain;

typedef struct {
    SeedSummary eig, lower, upper;
} Scores;

/* Scores `x` on `particles`; 0 is the estimator's fewest, and SIZE_MAX all. */
bool estimation_ask(ProblemFixture *fixture, double x, size_t particles, bool ranking, Score *score,
                    GError **error);
/* The case's scores on all the particles, for seeds 0 to `seeds` - 1. */
bool estimation_gather(CheckContext *context, const KnownGain *known, size_t seeds, Scores *scores,
                       GError **error);
/* Judges each case that the estimator does not refuse, and skips if that is none. */
bool estimation_judge(CheckContext *context, const KnownGain *cases, size_t count, GError **error);
