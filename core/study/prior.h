/* The parameters, and the map to them from standard normal latents. Any thread may read it. */
#pragma once

#include "study/declaration.h"

typedef struct Marginal Marginal;

typedef struct {
    size_t count;
    char **names;
    Marginal *marginals;
    double *correlation; /* count x count, of the normal scores; NULL if they are independent. */
    double *factor;      /* Its lower Cholesky factor. */
} Prior;

/* Each parameter's own normal score, for one particle: the latents, correlated by the copula. */
void prior_scores(const Prior *self, const double *latents, double *scores);
/* One parameter's value at a normal score. It rises with the score. */
double prior_value(const Prior *self, size_t parameter, double score);
/* Both steps, for `count` particles. */
void prior_map(const Prior *self, const double *latents, size_t count, double *parameters);
/* Whether a plot of this parameter wants a logarithmic axis. */
bool prior_is_logarithmic(const Prior *self, size_t parameter);

/* Reads [parameters] into a zeroed prior; `taken` is as in declarations_read. */
bool prior_read(Prior *self, const Document *document, GHashTable *taken, GError **error);
void prior_clear(Prior *self);
