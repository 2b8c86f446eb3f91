/* The parameters, and the map to them from standard normal latents. Any thread may read it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    PRIOR_NORMAL,
    PRIOR_LOGNORMAL,
    PRIOR_UNIFORM,
    PRIOR_LOGUNIFORM,
    PRIOR_TRUNCNORMAL,
    PRIOR_GAMMA,
    PRIOR_BETA
} PriorFamily;

typedef struct Marginal Marginal;

typedef struct {
    size_t count;
    char **names;
    Marginal *marginals;
    double *correlation; /* count x count, of the normal scores; NULL if they are independent. */
    double *factor;      /* Its lower Cholesky factor. */

    /* The model also gets the fixed() parameters, which all of the above leaves out. */
    size_t model_count;
    char **model_names;
    double *fixed;     /* For each of the model's; NaN for an unknown one. */
    size_t *positions; /* Each unknown one's place among the model's. */
} Prior;

/* Each parameter's own normal score, for one particle: the latents, correlated by the copula. */
void prior_scores(const Prior *self, const double *latents, double *scores);
/* One parameter's value at a normal score. It rises with the score. */
double prior_value(const Prior *self, size_t parameter, double score);
/* Both steps, for `count` particles. */
void prior_map(const Prior *self, const double *latents, size_t count, double *parameters);
/* The end of a parameter's range on `side`, -1 or 1. Infinite if there is none, or if the density
 * only fades away towards it, as a lognormal's does towards 0. */
double prior_limit(const Prior *self, size_t parameter, int side);
/* Whether a plot of this parameter wants a logarithmic axis. */
bool prior_is_logarithmic(const Prior *self, size_t parameter);

/* What the model is given for `count` particles: count x model_count, with the fixed values. */
void prior_complete(const Prior *self, const double *parameters, size_t count, double *inputs);

/* Copies the model's names. Each then needs prior_set or prior_fix, in order. */
void prior_init(Prior *self, char **names);
/* Gives `count` of them, from `first` on, one distribution. Its arguments must be valid. */
void prior_set(Prior *self, size_t first, size_t count, PriorFamily family,
               const double *arguments);
void prior_fix(Prior *self, size_t first, size_t count, double value);
void prior_clear(Prior *self);
