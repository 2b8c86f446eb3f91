/* A scale: where along a plot's side each value lies. */
#pragma once

#include "study/space.h"

typedef struct {
    const char *name;
    const char *unit; /* Or NULL. */
    double low, high;
    bool logarithmic;
    bool whole; /* Only whole numbers get ticks. */
    bool bare;  /* It has a name and no ticks. */
    /* If not NULL, these rising values are spaced evenly, and `low` and `high` do not count. */
    const double *levels;
    size_t level_count;
    const char *const *level_names; /* Their labels, or NULL for numbers. */
} Axis;

/* An axis that covers nothing yet. Cover its values, then pad it. */
Axis axis_new(const char *name, bool logarithmic);
/* Ignores a value that it cannot show. */
void axis_cover(Axis *self, double value);
/* Widens it by this share of its length at each end; and gives it a length, if it has none. */
void axis_pad(Axis *self, double share);
/* The same for an amount: it starts at zero, unless it covers less. */
void axis_pad_from_zero(Axis *self, double share);

/* A design variable's whole range, so that positions are the unit cube's coordinates. */
Axis axis_of_variable(const Space *space, size_t variable);

/* From 0 at the low end to 1 at the high end. */
double axis_position(const Axis *self, double value);
/* The inverse, for an axis without levels. */
double axis_value(const Axis *self, double position);
bool axis_holds(const Axis *self, double value);
