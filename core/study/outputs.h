/* The outputs and their noise. "Working scale" is what plugins see: see <boed/noise.h>. */
#pragma once

#include "study/declaration.h"

#include <boed/noise.h>

typedef struct Output Output;

typedef struct {
    size_t count;
    char **names;
    Output *each;
    size_t parameters, designs; /* How many of each a noise argument may read, */
    double *values;             /* and where it reads them, followed by the outputs. */
    double *correlation;        /* count x count, or NULL. */
    double *factor;             /* Its lower Cholesky factor. */
} Outputs;

/* The noise of `copies` experiments taken together. Free it with noise_free. */
boed_noise *noise_new(const Outputs *outputs, size_t copies);
void noise_free(boed_noise *noise);
/* The greatest log likelihood that any run could give a measurement at the design where
 * `prediction` (a run that did not fail) was made; infinity if there is no such limit. */
double noise_ceiling(const boed_noise *noise, const double *observed,
                     const boed_prediction *prediction);
/* How far one observed output lies from `count` runs' predictive distribution, as a signed normal
 * score. It stays finite and in order far into the tails. NaN if all the runs failed. */
double noise_residual(const boed_noise *noise, size_t output, double observed,
                      const boed_prediction *predictions, size_t count);

/* Turns `count` runs at one design into predictions; `values` is count x outputs. A run fails if a
 * value is not finite, or its noise is impossible: a negative mean count, an sd of zero. Returns
 * how many failed. One thread at a time. */
size_t outputs_predict(Outputs *self, const double *parameters, const double *design,
                       const double *values, size_t count, boed_prediction *predictions);
/* Why one run failed there: "rate is NaN". */
char *outputs_why_failed(Outputs *self, const double *parameters, const double *design,
                         const double *values);
/* Refuses a measurement, in the user's units, that no run could give: 11 successes of 10. */
bool outputs_check(Outputs *self, const double *design, const double *observed, const char *place,
                   GError **error);
/* Whether the working scale is the logarithm. */
bool outputs_is_logarithmic(const Outputs *self, size_t output);
boed_family outputs_family(const Outputs *self, size_t output);

/* Reads [outputs] into zeroed outputs, given the other sections' names; `taken` is as in
 * declarations_read. */
bool outputs_read(Outputs *self, const Document *document, char **parameters, char **designs,
                  GHashTable *taken, GError **error);
void outputs_clear(Outputs *self);
