/* Guards against the trap of taking rows one by one: early rows can empty a region that later rows
 * favour, and no move finds it again. Rows then keep fitting worse than the particles expect. That
 * surprise is added up, and when it is too large the posterior is sought again from the prior. */
#ifndef BOED_SAMPLERS_RECHECK_H
#define BOED_SAMPLERS_RECHECK_H

#include "population.h"

#include <boed/sampler.h>

/* It is saved as bytes, and has no padding. */
typedef struct {
    double surprise; /* In nats, since the last recheck. */
    double worst;    /* The most that one row has added to it. */
    size_t rows;     /* At the last recheck. */
    /* How far the second best evidence then fell short of the best, if that was beyond chance. */
    double disagreement;
} Recheck;

/* The mean log density that the population expects to have once it has taken in the last row, for
 * which these are its `predictions`. Scratch is twice the outputs. */
double recheck_expect(const Population *population, const boed_data *data,
                      const boed_prediction *predictions, boed_stream stream, double *scratch);

/* Compares that with what it has, now that the row is in. */
void recheck_record(Recheck *recheck, const Population *population, const boed_data *data,
                    double expected);

bool recheck_is_due(const Recheck *recheck);

/* Whether a mild surprise merits a recheck before particles are handed out. With few rows for each
 * parameter, separate narrow peaks can each fit them all, and a recheck is still cheap. */
bool recheck_is_advised(const Recheck *recheck, const boed_data *data);

/* Tempers all the rows from the prior until two passes agree on the evidence, and merges them with
 * `population`. If that has not settled all the rows, it is replaced. If a gross surprise is
 * left unexplained, one more pass takes the rows last first. */
boed_status recheck_run(Recheck *recheck, Population *population, const boed_data *data,
                        boed_stream stream);

#endif
