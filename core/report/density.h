/* One quantity's distribution, as a curve along an axis. */
#pragma once

#include "loop/quantities.h"
#include "report/plot/marks.h"

extern const Axis DENSITY_AXIS;

/* The finite values of a fair sample of the particles, as a rising array of doubles. */
GArray *sample_new(Column column, size_t particles);
/* An axis for all but the farthest of them, logarithmic if they are positive and spread widely. */
Axis sample_axis(const GArray *sample, const char *name);
/* The same for a parameter; and for its prior too, if asked. */
Axis parameter_axis(const Campaign *campaign, size_t parameter, bool with_prior);
/* Widens an axis that does not hold a value, unless that is NaN. */
void axis_reach(Axis *axis, double value);

/* Marks that reach from 0 up to the density along the axis's own scale, whose peak is made 1. No
 * value of a sample can lie outside `low` to `high`. */
GArray *prior_density(const Prior *prior, size_t parameter, const Axis *axis);
GArray *posterior_density(const Campaign *campaign, size_t parameter, const Axis *axis);
GArray *sample_density(const GArray *sample, const Axis *axis, double low, double high);
/* The same, with a mark for each value. NULL unless the sample has few. */
GArray *sample_bars(const GArray *sample);
