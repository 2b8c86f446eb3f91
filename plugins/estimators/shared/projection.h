/* Under normal noise of a fixed size, a measurement teaches only through its part in the span of
 * the predictions. Many outputs then come down to a few, with the same gain. */
#ifndef BOED_ESTIMATORS_PROJECTION_H
#define BOED_ESTIMATORS_PROJECTION_H

#include <boed/estimator.h>

typedef boed_status Estimate(const boed_question *question, boed_score *score);

/* Calls `estimate` with a question about those few outputs, or else with `question` itself. */
boed_status estimate_projected(const boed_question *question, Estimate *estimate,
                               boed_score *score);

#endif
