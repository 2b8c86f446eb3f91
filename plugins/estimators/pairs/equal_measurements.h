/* Counts and limits repeat, and equal measurements can share the work of their likelihoods. */
#pragma once

#include "pair_sums.h"

typedef struct {
    size_t groups;
    size_t *order;  /* The subset's measurements, with equal ones together. */
    size_t *starts; /* Where each such group begins in that order, and then where the last ends. */
} EqualMeasurements;

/* False if memory ran out. */
bool equal_measurements_find(EqualMeasurements *self, Arena *arena, const Subset *subset);
