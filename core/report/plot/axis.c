#include "report/plot/axis.h"

#include <float.h>
#include <math.h>

/* Values are kept where differences between them, and powers of ten near them, are doubles too. */
static const double LARGEST = DBL_MAX / 16, SMALLEST = 1e-305;
/* An axis shorter than this share of its values has too few doubles on it. */
static const double SHORTEST = 1e-13;

Axis axis_new(const char *name, bool logarithmic) {
    return (Axis){.name = name, .low = INFINITY, .high = -INFINITY, .logarithmic = logarithmic};
}

static double within_limits(const Axis *self, double value) {
    return fmin(fmax(value, self->logarithmic ? SMALLEST : -LARGEST), LARGEST);
}

void axis_cover(Axis *self, double value) {
    if (isfinite(value) && (value > 0 || !self->logarithmic)) {
        self->low = fmin(self->low, within_limits(self, value));
        self->high = fmax(self->high, within_limits(self, value));
    }
}

void axis_pad(Axis *self, double share) {
    if (self->low > self->high) {
        self->low = self->high = 1;
    }
    const double size = fmax(fabs(self->low), fabs(self->high));
    if (self->high - self->low <= fmax(SHORTEST * size, SMALLEST)) {
        const double margin = size >= SMALLEST ? size / 10 : 1;
        self->low -= margin;
        self->high += margin;
    }
    const Axis tight = *self;
    self->low = within_limits(self, axis_value(&tight, -share));
    self->high = within_limits(self, axis_value(&tight, 1 + share));
}

void axis_pad_from_zero(Axis *self, double share) {
    const bool negative = self->low < 0;
    axis_cover(self, 0);
    axis_pad(self, share);
    self->low = negative ? self->low : 0;
}

Axis axis_of_variable(const Space *space, size_t variable) {
    const Variable *own = &space->variables[variable];
    const bool whole = own->type == VARIABLE_INTEGER;
    return (Axis){.name = space->names[variable],
                  .unit = own->unit,
                  .low = own->low - 0.5 * whole,
                  .high = own->high + 0.5 * whole,
                  .logarithmic = own->type == VARIABLE_LOGRANGE,
                  .whole = whole,
                  .levels = own->type == VARIABLE_CHOICE ? own->choices : NULL,
                  .level_count = own->levels,
                  .level_names = space->level_names[variable]};
}

static double share_between(double low, double high, double value) {
    return (value / 2 - low / 2) / (high / 2 - low / 2);
}

static double level_position(const Axis *self, double value) {
    size_t below = 0;
    while (below + 2 < self->level_count && self->levels[below + 1] <= value) {
        below++;
    }
    const double *pair = self->levels + below;
    const double beyond = self->level_count > 1 ? share_between(pair[0], pair[1], value) : 0;
    return ((double)below + beyond + 0.5) / (double)self->level_count;
}

double axis_position(const Axis *self, double value) {
    if (self->levels) {
        return level_position(self, value);
    }
    return self->logarithmic ? share_between(log(self->low), log(self->high), log(value))
                             : share_between(self->low, self->high, value);
}

double axis_value(const Axis *self, double position) {
    return self->logarithmic ? exp(log(self->low) + position * (log(self->high) - log(self->low)))
                             : self->low + position * (self->high - self->low);
}

bool axis_holds(const Axis *self, double value) {
    const double position = axis_position(self, value);
    return position >= 0 && position <= 1;
}
