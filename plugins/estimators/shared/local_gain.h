/* The gain that the model's slopes promise at a few particles: what a precise measurement would
 * teach if the model were linear around each. It is no bound, but unlike a fitted density it sees
 * that a model is flat between its steps, or that its outputs fill only a thin sheet. */
#ifndef BOED_ESTIMATORS_LOCAL_GAIN_H
#define BOED_ESTIMATORS_LOCAL_GAIN_H

#include "bounds.h"

/* The model runs that it would like. */
size_t local_gain_runs(const boed_question *question);

/* It makes at most `runs`, and gives NaN if those or the budget are too few. */
boed_status local_gain(const boed_question *question, size_t runs, Average *gain);

#endif
