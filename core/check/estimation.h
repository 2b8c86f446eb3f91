/* Holds an estimator's scores against gains that are known exactly. */
#pragma once

#include "check/problem.h"
#include "loop/scoring/score.h"

typedef struct {
    Problem problem;
    double x;    /* The design. */
    double gain; /* In nats. */
    /* Whether only its bounds are judged: an estimate alone may be a Gaussian approximation. */
    bool bounds_only;
} KnownGain;

typedef struct {
    Replicates eig, lower, upper;
} Scores;

/* Scores `x` on `particles`; 0 is the estimator's fewest, and SIZE_MAX all. */
bool estimation_ask(Bench *bench, double x, size_t particles, bool ranking, Score *score,
                    GError **error);
/* The case's scores on all the particles, for seeds 0 to `seeds` - 1. */
bool estimation_gather(Exam *exam, const KnownGain *known, size_t seeds, Scores *scores,
                       GError **error);
/* Judges each case that the estimator does not refuse, and skips if that is none. */
bool estimation_judge(Exam *exam, const KnownGain *cases, size_t count, GError **error);
