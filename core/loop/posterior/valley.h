/* Whether particles, seen along one direction, fall into two groups with little between them. */
#pragma once

#include <stddef.h>

typedef struct {
    double position;
    double log_density; /* The posterior's, in all its dimensions, up to a constant; or NaN. */
} Projection;

typedef struct {
    double position;
    /* At most this share of the lower peak's density is left there. Infinite if there is no valley.
     */
    double depth;
} Valley;

/* The deepest valley that is beyond chance and has `fewest` particles on each side. It sorts the
 * particles. */
Valley valley_find(Projection *particles, size_t count, size_t fewest);
