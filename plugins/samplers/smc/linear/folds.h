/* Looks for a *fold*: a part of the prior where a prediction meets its measurement with the fitted
 * slope reversed, as u^2 = 1 does at u = -1 when the fit is at u = 1. A linear fit sees nothing of
 * the mode that may lie there, and no weight or move about the fit would reveal it. */
#ifndef BOED_SAMPLERS_FOLDS_H
#define BOED_SAMPLERS_FOLDS_H

#include "readings.h"

boed_status folds_find(const Readings *readings, const boed_data *data, boed_stream stream,
                       bool *found);

#endif
