/* Simulated measurements: several for each particle, since they cost no model run. */
#ifndef BOED_ESTIMATORS_MEASUREMENTS_H
#define BOED_ESTIMATORS_MEASUREMENTS_H

#include "output_statistics.h"

/* The labels of the substreams that the estimators draw from. */
enum { STREAM_NOISE, STREAM_STRATA, STREAM_ROUNDING, STREAM_IMPORTANCE, STREAM_TIES };

/* Number `j * draws + r` is particle j's r-th measurement. */
typedef struct {
    const boed_noise *noise;
    size_t count, draws;
    const boed_prediction *predictions; /* count x outputs */
    double *uniforms;                   /* measurements x outputs */
    double *observed;                   /* measurements x outputs */
    double *log_likelihoods;            /* Of each measurement under its own particle. */
} Measurements;

/* The most draws, a power of two from 1 to 8, whose `cost` each adds up to at most `allowance`. */
size_t affordable_draws(double cost, double allowance);

/* The question's measurements, in two steps or in one. Each output that can shift is measured from
 * its middle in `spreads`, so that its noise is not lost to rounding beside a huge value. They
 * return false if memory ran out. */
bool measurements_center(Measurements *measurements, Arena *arena, const boed_question *question,
                         const Spread *spreads);
bool measurements_draw(Measurements *measurements, Arena *arena, const boed_question *question,
                       size_t draws);
bool measurements_simulate(Measurements *measurements, Arena *arena, const boed_question *question,
                           size_t draws, const Spread *spreads);

/* Moves `count` runs' predictions to those same origins. */
void shift_predictions(const boed_noise *noise, const Spread *spreads, boed_prediction *predictions,
                       size_t count);

#endif
