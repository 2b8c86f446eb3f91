/* The services of boed_data, which compare latents with the measurements. */
#pragma once

#include "loop/posterior/measurements.h"

/* Fills in those members of `measurements->data`. */
void likelihood_offer(Measurements *measurements);
