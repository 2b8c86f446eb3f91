/* The measured numbers of some rows, each with a linear fit of the model to it. */
#ifndef BOED_SAMPLERS_READINGS_H
#define BOED_SAMPLERS_READINGS_H

#include "common/arena.h"

#include <boed/sampler.h>

/* What is fitted is a prediction's *level*: the log of a Poisson mean, the log odds of a
 * probability, or else how many noise scales it lies above the measured number. */
typedef struct {
    size_t row, output;
    bool normal;         /* Whether the noise is, and the number is not censored. */
    double scale, shape; /* Typical of the predictions. */
    double offset;       /* The fitted level at latents of 0. */
    double misfit;       /* The variance of the level about the fit. */
    /* It acts on the fitted level t as exp(shift t - precision t^2 / 2) would. */
    double precision, shift;
    double weight; /* How many exact numbers it counts as, towards the size of the noise. */
} Reading;

typedef struct {
    size_t first_row, count;
    Reading *items; /* In the order of their rows. */
    double *slopes; /* count x parameters: of the levels, by the latents. */
} Readings;

/* Lists those of the rows from `first_row` on. False if memory ran out. */
bool readings_init(Readings *readings, Arena *arena, const boed_data *data, size_t first_row);

/* How many readings from `first` on share its row. */
size_t readings_in_row(const Readings *readings, size_t first);

/* NaN for a failed run. */
double reading_level(const Reading *reading, const boed_data *data, double center);

/* The level that would explain the reading best. */
double reading_best_level(const Reading *reading, const boed_data *data);

/* Turns `count` levels into their log likelihoods, but for a constant. Scratch is `outputs` of
 * each; `observed` is all NaN, before and after. */
void reading_log_likelihoods(const Reading *reading, const boed_data *data, double *levels,
                             size_t count, double *observed, boed_prediction *predictions);

#endif
