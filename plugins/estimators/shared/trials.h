/* Simulated measurements: several for each particle, since they cost no model run. */
#ifndef BOED_ESTIMATORS_TRIALS_H
#define BOED_ESTIMATORS_TRIALS_H

#include "outputs.h"

/* The labels of the substreams that the estimators draw from. */
enum { STREAM_NOISE, STREAM_STRATA, STREAM_ROUNDING, STREAM_IMPORTANCE };

/* Trial `j * draws + r` is particle j's r-th measurement. */
typedef struct {
    const boed_noise *noise;
    size_t count, draws;
    const boed_prediction *predictions; /* count x outputs */
    double *uniforms;                   /* trials x outputs */
    double *observed;                   /* trials x outputs */
    double *log_likelihoods;            /* Of each trial under its own particle. */
} Trials;

/* The most draws, a power of two from 1 to 8, whose `cost` each adds up to at most `allowance`. */
size_t affordable_draws(double cost, double allowance);

/* The question's trials, in two steps or in one. Each continuous output is measured from its
 * middle in `spreads`, so that its noise is not lost to rounding beside a huge value. They return
 * false if memory ran out. */
bool trials_center(Trials *trials, Pool *pool, const boed_question *question,
                   const Spread *spreads);
bool trials_draw(Trials *trials, Pool *pool, const boed_question *question, size_t draws);
bool trials_simulate(Trials *trials, Pool *pool, const boed_question *question, size_t draws,
                     const Spread *spreads);

/* Moves `count` runs' predictions to those same origins. */
void shift_predictions(const boed_noise *noise, const Spread *spreads, boed_prediction *predictions,
                       size_t count);

#endif
