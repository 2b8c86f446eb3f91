/* One parameter's distribution, as a curve along an axis. */
#pragma once

#include "loop/posterior/ensemble.h"
#include "report/plot/marks.h"

/* An axis for all but the farthest of a parameter's particles; and for its prior too, if asked. */
Axis parameter_axis(const Prior *prior, const Ensemble *ensemble, size_t parameter,
                    bool with_prior);

/* Marks that reach from 0 up to the density along the axis's own scale, whose peak is made 1. */
GArray *prior_density(const Prior *prior, size_t parameter, const Axis *axis);
GArray *posterior_density(const Prior *prior, const Ensemble *ensemble, size_t parameter,
                          const Axis *axis);
