/* The services of boed_data that give a sampler predictions at the rows' inputs. */
#pragma once

#include "loop/posterior/measurements.h"

/* Fills in those members of `measurements->data`. */
void row_predictions_offer(Measurements *measurements);

/* False if the sampler has asked for rows that it was not shown. */
bool rows_check(const boed_data *data, size_t first_row, size_t rows, GError **error);
