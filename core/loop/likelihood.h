/* The services of boed_data that run the model. `data` must be a Measurements' own. */
#pragma once

#include <boed/sampler.h>

boed_status likelihood_of_rows(const boed_data *data, size_t first_row, size_t rows,
                               const double *latents, size_t count, const double *floors,
                               double *results);
boed_status likelihood_predict(const boed_data *data, size_t row, const double *latents,
                               size_t count, boed_prediction *predictions);
boed_status likelihood_differentiate(const boed_data *data, size_t row, const double *latents,
                                     size_t count, boed_prediction *predictions,
                                     double *derivatives);
