/* Targets of any distribution, in forms that can be fitted. They are count x targets, and NULL if
 * memory ran out. */
#ifndef BOED_ESTIMATORS_TARGET_VALUES_H
#define BOED_ESTIMATORS_TARGET_VALUES_H

#include "common/arena.h"

#include <boed/estimator.h>

/* Whether there are targets, other than all of the parameters. */
static inline bool is_about_some(const boed_question *question) {
    return question->targets > 0 &&
           !(question->target_latents && question->targets == question->parameters);
}

/* Each target, or its logarithm if that is less skewed, with a mean of 0 and a variance of 1. */
double *target_features(const boed_question *question, Arena *arena);

/* The normal score of each value's rank. Equal values get equal scores, unless `spread_ties`: then
 * each gets a random one among those of their ranks, which changes no gain. */
double *target_scores(const boed_question *question, Arena *arena, bool spread_ties);

/* Whether any target has the same value at many particles. */
bool targets_are_tied(const boed_question *question);

/* For sorting particles by a value. */
typedef struct {
    double value;
    size_t particle;
} Ranked;

/* By value, and equal values by particle. */
void sort_ranked(Ranked *items, size_t count);

#endif
