/* A Gaussian process for some outputs, which share its kernel and each have their own amplitude.
 *
 * With u the scaled parameters and x the scaled design, the kernel is the product
 *
 *     (k(u, u') + constant + linear u.u') (k(x, x') + design constant),
 *
 * so that the first factor, worked out once for a particle, serves at every design. */
#ifndef BOED_GP_PROCESS_H
#define BOED_GP_PROCESS_H

#include "rows.h"
#include "scales.h"

enum { MOST_INPUTS = 64 };

/* A kernel's numbers are logarithms. These come first, and then three for each input. */
enum { CONSTANT, LINEAR, DESIGN_CONSTANT, NUGGET, KNEE, FIRST_INPUT };
enum { LENGTH, NEAR, FAR, PER_INPUT, MOST_NUMBERS = FIRST_INPUT + PER_INPUT * MOST_INPUTS };

typedef struct {
    Smoothness smoothness;
    bool bent; /* Whether outputs are on a scale with a knee. */
    double numbers[MOST_NUMBERS];
} Kernel;

typedef struct {
    Sample sample;
    Kernel kernel;
    double constant, linear, design_constant;
    double nugget; /* The share of each run's variance that is taken for the model's own noise. */
    InputScale inputs[MOST_INPUTS];
    OutputScale *scales;
    double *points;   /* dimensions x runs: the scaled inputs. */
    double *sizes;    /* For each run, the root of its prior variance. */
    double *factor;   /* runs x runs: the lower Cholesky factor of their covariance K. */
    double *inverse;  /* runs x runs: the lower triangle of inverse(K). */
    double *centred;  /* outputs x runs: the scaled values y, less their `means`. */
    double *weights;  /* outputs x runs: inverse(K) y. */
    double *means;    /* For each output. */
    double *variance; /* For each output, the square of its amplitude; 0 if it is constant. */
    /* A process of failures has a mean of 0 and an amplitude of 1. Its `centred` values are set
     * from outside, and each has this variance. */
    double *doubts;
} Process;

/* Takes room for the sample's runs, and borrows its arrays. False if memory ran out. */
bool process_init(Process *self, Arena *arena, const Sample *sample);
/* Learns the runs under a kernel. `parts`, unless NULL, gets four lower runs x runs matrices: each
 * factor of K, and then its slope by the squared distance. False if K is singular. Call it between
 * blas_begin and blas_end. */
bool process_condition(Process *self, const Kernel *kernel, double *parts);

/* Scales some of an input's numbers, from number `first` on. */
void process_scale(const Process *self, const double *input, size_t first, size_t count,
                   double *point);

/* Scaled inputs to hold a point against: dimensions x `stride` numbers, of which `count` are used.
 */
typedef struct {
    const double *points;
    size_t stride, count;
} Others;

/* Each fills `row` with one factor of the kernel, between its part of a scaled input and the
 * others. `slopes` may be NULL. */
void process_parameter_factor(const Process *self, const double *parameters, Others others,
                              double *row, double *slopes);
void process_design_factor(const Process *self, const double *design, Others others, double *row,
                           double *slopes);
/* The kernel between an input and itself, given its scaled parameters. */
double process_prior_variance(const Process *self, const double *parameters);

static inline Others process_runs(const Process *self) {
    return (Others){self->points, self->sample.count, self->sample.count};
}

/* How far a run's scaled value is from what the other runs predict, and the variance that they
 * give that prediction. */
static inline double process_miss(const Process *self, size_t output, size_t run,
                                  double *variance) {
    const double precision = self->inverse[run * self->sample.count + run];
    *variance = self->variance[output] / precision;
    return self->weights[output * self->sample.count + run] / precision;
}

#endif
