/* What an instance of `smc` holds between rows. */
#ifndef BOED_SAMPLERS_STATE_H
#define BOED_SAMPLERS_STATE_H

#include "linear/model_fit.h"
#include "recheck.h"
#include "replicates.h"

/* With many parameters it follows the rows by a fit of the model, and makes particles only when
 * they are asked for. With few, or once that fit has stopped serving, it carries particles. */
typedef struct {
    Arena arena;
    Dependence dependence; /* Empty with few parameters. */
    bool fitting;
    ModelFit fit;
    Population population; /* Empty while fitting, and until the first row. */
    Replicates replicates;
    Recheck recheck;
    double *scratch;
} Smc;

/* These make room for one way or the other. */
boed_status smc_begin_fitting(Smc *smc, const boed_data *data);
boed_status smc_begin_particles(Smc *smc, const boed_data *data);
void smc_clear(Smc *smc);

/* How many particles it works with. */
size_t smc_particles(const boed_data *data);

/* The members of boed_sampler. */
void smc_save(void *self, const boed_writer *writer);
boed_status smc_restore(void *self, const boed_data *data, const void *bytes, size_t count);

#endif
