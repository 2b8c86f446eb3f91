/* The contrastive bounds: q(y) is the mean of the particles' likelihoods of y. With the particle
 * that made y among them it gives a lower bound, and without it an upper one. */
#ifndef BOED_ESTIMATORS_CONTRAST_H
#define BOED_ESTIMATORS_CONTRAST_H

#include "../shared/bounds.h"
#include "../shared/measurements.h"

/* Each particle's terms, as means over its draws. */
typedef struct {
    double *lowers, *uppers;
    double *divergences; /* The lower ones, averaged over who might have made the measurement. */
    double *isolations;
} ContrastTerms;

typedef struct {
    const Spread *spreads;
    Measurements measurements;
    size_t largest_subset; /* Particles meet only those of their own subset. */
    ContrastTerms terms;
    Average lower, upper;
    /* The mean posterior weight of the particle that made a measurement. Near 1, measurements tell
     * all particles apart, and the lower bound has run into its ceiling of log J. */
    double isolation;
} Contrast;

/* It bounds the gain about all parameters, whatever the targets. Check `arena->failed` before using
 * the result. */
boed_status contrast_particles(Contrast *contrast, Arena *arena, const boed_question *question);

/* The same for the `spreads` and `measurements` that `contrast` has already. In the lower terms,
 * the posterior leaves `prior_share` of its weight spread evenly. */
boed_status contrast_measurements(Contrast *contrast, Arena *arena, const boed_question *question,
                                  double prior_share);

#endif
