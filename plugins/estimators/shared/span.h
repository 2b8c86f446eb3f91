/* The flat space that a set of points lies in, however many coordinates they have. */
#ifndef BOED_ESTIMATORS_SPAN_H
#define BOED_ESTIMATORS_SPAN_H

#include "output_statistics.h"

/* The span of the particles' mean measurements, in units of their noise. */
typedef struct {
    const boed_noise *noise;
    double *origin, *units;    /* For each output. */
    const double *correlation; /* Its factor, or NULL. */
    double log_units;          /* The log of the volume that one unit in every direction holds. */
    size_t rank;
    double *axes;        /* rank x outputs, orthonormal. */
    double *coordinates; /* count x rank */
} Span;

/* Whether the span of count x outputs `predictions` has so few dimensions that it saves work. The
 * axes change smoothly with the predictions, so that designs are still compared on like noise. */
bool span_find(Span *span, Arena *arena, const boed_noise *noise,
               const boed_prediction *predictions, size_t count);

/* The same, even if it saves nothing. Its rank is 0 if it would be above `most`. */
void span_find_any(Span *span, Arena *arena, const boed_noise *noise,
                   const boed_prediction *predictions, size_t count, size_t most);

/* How far each output moves for a move by `coordinates`. */
void span_offsets(const Span *span, const double *coordinates, double *offsets);

/* Fills `coordinates` from the outputs' `values`, which it overwrites. Returns their squared
 * distance from the span. */
double span_split(const Span *span, double *values, double *coordinates);

#endif
