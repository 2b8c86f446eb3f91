/* Bounds with standard errors, and how they enter a score. */
#ifndef BOED_ESTIMATORS_BOUNDS_H
#define BOED_ESTIMATORS_BOUNDS_H

#include <boed/estimator.h>

typedef struct {
    double value, se;
} Average;

/* The mean of one value for each particle. Its error is that of independent particles, which
 * overstates the error of evenly spread ones. */
Average average(const double *values, size_t count);

/* The mean of the first `sampled` particles' values, sharpened by `controls`, which go with them
 * and are known for all `count`. It overwrites the values. */
Average controlled_average(double *values, size_t sampled, const double *controls, size_t count);

/* Adds the error that all of the question's log densities share. */
Average with_evidence_error(Average bound, const boed_question *question);

/* Each takes a bound if it is finite and, two standard errors out, tighter than the one that the
 * score has. `by` is a static name, or NULL. */
void offer_lower(boed_score *score, Average bound, const char *by);
void offer_upper(boed_score *score, Average bound, const char *by);

/* Asks the estimator with the static `name`, and offers its bounds. `eig` may be NULL. */
boed_status consult(const boed_question *question, const char *name, const char *const *options,
                    boed_score *score, double *eig);

/* Whether both bounds exist, at most `tolerance` apart. */
bool is_tight(const boed_score *score, double tolerance);

/* The nearest gain that is not negative and lies between the bounds that exist. */
double within_bounds(const boed_score *score, double gain);

#endif
