/* Gives a model's outputs their noise, and holds measurements against it. */
#pragma once

#include "probability/outputs.h"

/* Turns `count` runs at one design into predictions; `values` is count x model_count. A run fails
 * if a value is not finite, or its noise is impossible: a negative mean count, an sd of zero.
 * Returns how many failed. One thread at a time. */
size_t outputs_predict(Outputs *self, const double *parameters, const double *design,
                       const double *values, size_t count, boed_prediction *predictions);
/* Why one run failed there: "rate is NaN". */
char *outputs_why_failed(Outputs *self, const double *parameters, const double *design,
                         const double *values);
/* Refuses censored outputs whose joint probability boed cannot compute: three or more that
 * correlations link. `sides` has one for each output. */
bool outputs_check_sides(const Outputs *self, const boed_side *sides, const char *place,
                         GError **error);
/* As outputs_check, for one output. */
bool outputs_check_one(Outputs *self, size_t output, const double *design, double value,
                       const char *place, GError **error);
/* Refuses a measurement, in the user's units, that no run could give: 11 successes of 10. */
bool outputs_check(Outputs *self, const double *design, const double *observed, const char *place,
                   GError **error);
