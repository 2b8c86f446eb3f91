/* How well an ensemble explains each measurement. */
#pragma once

#include "loop/posterior/ensemble.h"
#include "loop/posterior/measurements.h"

/* Runs a few of a new ensemble's particles at every row, to fill its residuals. It also warns if
 * the model now answers otherwise than it did for the sampler. */
bool residuals_find(const Measurements *measurements, Ensemble *ensemble, GError **error);
