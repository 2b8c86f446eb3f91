/* A model's inputs as an emulator sees them: see <boed/emulator.h>. A swept variable is not one
 * of them, and the outputs are then those at each of its values in turn. */
#pragma once

#include "study/study.h"

#include <boed/emulator.h>

typedef struct Coordinate Coordinate;

typedef struct {
    boed_shape shape;
    const Study *study;
    Coordinate *axes; /* For each input. */
    double *input_low, *input_high, *output_low, *output_high;
} Coordinates;

void coordinates_init(Coordinates *self, const Study *study, bool uses_step);
void coordinates_clear(Coordinates *self);

/* Fills count x parameters numbers. One that no prior of its kind could reach is not finite. */
void coordinates_of_parameters(const Coordinates *self, const double *parameters, size_t count,
                               double *scaled);
/* Fills the shape's `designs` numbers. */
void coordinates_of_design(const Coordinates *self, const double *design, size_t step,
                           double *scaled);
/* A fixed condition has no range of its own. This gives it that of `count` whole inputs, and
 * scales them again to suit. */
void coordinates_fit_conditions(Coordinates *self, double *inputs, size_t count);

static inline size_t coordinates_count(const Coordinates *self) {
    return self->shape.parameters + self->shape.designs;
}
