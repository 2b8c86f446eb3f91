/* What a process predicts, and how wrong that may be. */
#ifndef BOED_GP_PREDICTION_H
#define BOED_GP_PREDICTION_H

#include "process.h"

/* Fills this process's outputs in the query, or else its failures. */
boed_status process_predict(const Process *self, const boed_query *query);

/* All that is known at up to LANES inputs. */
typedef struct {
    double points[LANES][MOST_INPUTS]; /* Scaled. */
    double *solved;                    /* runs x LANES: inverse(L) times the kernel. */
    double left[LANES];                /* The variance that is left, for an amplitude of 1. */
    double *means, *sds;               /* LANES x outputs, on the outputs' scales. */
    double *row, *design_row;
} Block;

/* False if memory ran out. */
bool block_init(Block *self, Arena *arena, const Process *process);
/* Fills the rest of it, from the first `count` of its points. */
void block_predict(Block *self, const Process *process, size_t count);

/* From what the process of failures predicts. */
double failure_chance(double mean, double sd);

#endif
