/* Keeps the particles' predictions at recent inputs, so that a repeated design costs no runs for as
 * long as the particles stay where they are. */
#ifndef BOED_SAMPLERS_REPLICATES_H
#define BOED_SAMPLERS_REPLICATES_H

#include "population.h"

#include <boed/sampler.h>

enum { MOST_REPLICATES = 64 };

typedef struct {
    size_t count, capacity;         /* Inputs. Set `count` to 0 when the particles move. */
    size_t stride;                  /* Predictions for each input: particles x outputs. */
    size_t inputs[MOST_REPLICATES]; /* The first row with each. */
    boed_prediction *predictions;
} Replicates;

/* False if memory ran out. */
bool replicates_init(Replicates *replicates, Arena *arena, size_t particles, size_t outputs);

/* The population's predictions for the last row, valid until the next call. */
boed_status replicates_predict(Replicates *replicates, const boed_data *data,
                               const Population *population, const boed_prediction **predictions);

#endif
