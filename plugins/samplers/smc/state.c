#include "state.h"

#include "rows.h"
#include "subspace.h"

#include <string.h>

size_t smc_particles(const boed_data *data) {
    /* However few are asked for, each half needs enough to have a shape, at least in a subspace. */
    const size_t whole = particles_for_a_shape(data->parameters);
    const size_t reduced = 896 + 4 * data->parameters, least = whole < reduced ? whole : reduced;
    return data->particles > least ? data->particles : least;
}

boed_status smc_begin_fitting(Smc *smc, const boed_data *data) {
    smc->fitting = true;
    return model_fit_init(&smc->fit, &smc->arena, data->parameters)
               ? BOED_OK
               : boed_fail(data->host, "there is not enough memory to fit the model");
}

boed_status smc_begin_particles(Smc *smc, const boed_data *data) {
    const size_t count = smc_particles(data);
    smc->fitting = false;
    arena_clear(&smc->arena);
    smc->scratch = arena_doubles(&smc->arena, 2 * data->noise->outputs);
    if (!population_init(&smc->population, &smc->arena, count, data->parameters) ||
        !replicates_init(&smc->replicates, &smc->arena, count, data->noise->outputs))
        return boed_fail(data->host, "there is not enough memory for %zu particles", count);
    population_reset(&smc->population);
    smc->population.dependence = data->parameters > FEW_PARAMETERS ? &smc->dependence : NULL;
    return BOED_OK;
}

void smc_clear(Smc *smc) {
    arena_clear(&smc->arena);
    dependence_clear(&smc->dependence);
    *smc = (Smc){0};
}

/* The saved state is this, and then the parts, whose sizes it settles. */
typedef struct {
    size_t fitting, refuted, replicates, parameters;
} Heading;

typedef struct {
    void *bytes;
    size_t count;
} Part;

enum { MOST_PARTS = 8 };

static size_t list_parts(Smc *smc, size_t parameters, Part *parts) {
    Population *population = &smc->population;
    Replicates *replicates = &smc->replicates;
    const size_t column = population->count * sizeof(double);
    parts[0] = (Part){smc->dependence.table, smc->dependence.rows * parameters * sizeof(bool)};
    if (smc->fitting) {
        parts[1] = (Part){&smc->fit.state, sizeof(ModelFitState)};
        parts[2] = (Part){smc->fit.quadratic.precision, quadratic_bytes(&smc->fit.quadratic)};
        return 3;
    }
    parts[1] = (Part){&smc->recheck, sizeof(Recheck)};
    parts[2] = (Part){&population->state, sizeof(PopulationState)};
    parts[3] = (Part){population->latents, column * parameters};
    parts[4] = (Part){population->settled, column};
    parts[5] = (Part){population->log_weights, column};
    parts[6] = (Part){replicates->inputs, replicates->count * sizeof(size_t)};
    parts[7] = (Part){replicates->predictions,
                      replicates->count * replicates->stride * sizeof(boed_prediction)};
    return MOST_PARTS;
}

void smc_save(void *self, const boed_writer *writer) {
    Smc *smc = self;
    const Heading heading = {smc->fitting, smc->dependence.refuted, smc->replicates.count,
                             smc->fitting ? smc->fit.quadratic.dimensions
                                          : smc->population.dimensions};
    if (heading.parameters == 0)
        return;
    writer->write(writer, &heading, sizeof heading);
    Part parts[MOST_PARTS];
    for (size_t i = 0, count = list_parts(smc, heading.parameters, parts); i < count; i++)
        if (parts[i].count > 0)
            writer->write(writer, parts[i].bytes, parts[i].count);
}

static bool read_parts(Smc *smc, const boed_data *data, const char *bytes, size_t count) {
    Part parts[MOST_PARTS];
    for (size_t i = 0, end = list_parts(smc, data->parameters, parts); i < end; i++) {
        if (count < parts[i].count)
            return false;
        if (parts[i].count > 0)
            memcpy(parts[i].bytes, bytes, parts[i].count);
        bytes += parts[i].count;
        count -= parts[i].count;
    }
    return count == 0;
}

static bool read_state(Smc *smc, const boed_data *data, const char *bytes, size_t count) {
    Heading heading;
    if (count < sizeof heading)
        return false;
    memcpy(&heading, bytes, sizeof heading);
    const bool many = data->parameters > FEW_PARAMETERS;
    if ((heading.fitting && !many) || (many && !dependence_grow(&smc->dependence, data)) ||
        (heading.fitting ? smc_begin_fitting : smc_begin_particles)(smc, data) != BOED_OK ||
        heading.replicates > smc->replicates.capacity)
        return false;
    smc->dependence.refuted = heading.refuted;
    smc->replicates.count = heading.replicates;
    if (!read_parts(smc, data, bytes + sizeof heading, count - sizeof heading))
        return false;
    if (!smc->fitting)
        return smc->population.state.settled_rows == data->rows;
    const size_t latent = smc->fit.state.noise.latent;
    return (latent == NO_LATENT || latent < data->parameters) &&
           model_fit_resume(&smc->fit, data->host) == BOED_OK;
}

boed_status smc_restore(void *self, const boed_data *data, const void *bytes, size_t count) {
    if ((data->rows == 0 && count == 0) || read_state(self, data, bytes, count))
        return BOED_OK;
    smc_clear(self);
    return boed_fail(data->host, "the saved state does not fit this study and its data");
}
