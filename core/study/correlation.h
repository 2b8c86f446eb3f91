/* The [correlations] section. */
#pragma once

#include "study/outputs.h"
#include "study/prior.h"

bool correlations_read(const Document *document, Prior *prior, Outputs *outputs, GError **error);

/* Replaces a symmetric matrix with its lower Cholesky factor. Returns how many leading rows are
 * positive definite: `size`, if it succeeded. */
size_t cholesky(double *matrix, size_t size);
