/* Reads the rows of data. */
#ifndef BOED_SAMPLERS_ROWS_H
#define BOED_SAMPLERS_ROWS_H

#include <boed/sampler.h>

/* With no more parameters than this, the particles show the posterior's shape well enough. */
enum { FEW_PARAMETERS = 12 };

static inline const double *row_observed(const boed_data *data, size_t row) {
    return data->observed + row * data->noise->outputs;
}

static inline bool row_is_censored(const boed_data *data, size_t row, size_t output) {
    const boed_noise *noise = data->noise;
    const boed_side *sides = boed_row_sides(data, row);
    const double value = row_observed(data, row)[output];
    return (sides && sides[output] != BOED_EXACT) ||
           (noise->low && (value <= noise->low[output] || value >= noise->high[output]));
}

/* Fills `results` for `count` runs at the row's input. */
static inline void row_log_likelihood(const boed_data *data, size_t row,
                                      const boed_prediction *predictions, size_t count,
                                      double *results) {
    data->noise->sided_log_likelihood(data->noise, row_observed(data, row),
                                      boed_row_sides(data, row), predictions, count, results);
}

/* How many rows' predictions for `count` latents to hold at once. */
static inline size_t rows_at_once(const boed_data *data, size_t count) {
    return 1 + ((size_t)1 << 18) / (count * data->noise->outputs);
}

#endif
