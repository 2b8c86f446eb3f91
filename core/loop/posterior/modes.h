/* The separate peaks of a posterior, found from its particles alone. */
#pragma once

#include "loop/posterior/ensemble.h"

/* An array with a GArray of size_t for each peak, largest first: the numbers of its particles. */
GPtrArray *modes_find(const Prior *prior, const Ensemble *ensemble);

static inline double mode_share(const GArray *mode, const Ensemble *ensemble) {
    return (double)mode->len / (double)ensemble->count;
}

/* Of one peak's particles, where particle i has `values[i * stride]`. */
Summary mode_summary(const GArray *mode, const double *values, size_t stride);
