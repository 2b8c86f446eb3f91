/* Arithmetic on rows that have a number for each run, where gp spends its time. Each function adds
 * in a fixed order, so that vector registers of any width give the same digits. */
#ifndef BOED_GP_ROWS_H
#define BOED_GP_ROWS_H

#include <stddef.h>

/* The squared exponential, and Matérn's kernel of order 5/2. */
typedef enum { SMOOTH, ROUGH } Smoothness;

/* How many points rows_solve takes together. */
enum { LANES = 16 };

/* From `point` to each of `count` others, whose coordinates are in rows `stride` apart. */
void rows_squared_distances(const double *others, size_t stride, size_t dimensions,
                            const double *point, size_t count, double *squares);
/* Replaces squared distances by correlations. `slopes`, unless NULL, gets their derivatives. */
void rows_correlate(Smoothness smoothness, double *squares, double *slopes, size_t count);
/* target += factor * source */
void rows_add(double *target, double factor, const double *source, size_t count);
double rows_dot(const double *one, const double *other, size_t count);
/* Replaces count x LANES `columns` by inverse(L) columns, for a lower count x count `factor` L. */
void rows_solve(const double *factor, size_t count, double *columns);

#endif
