/* Rejection sampling from the prior, which is exact. Its state is the greatest log likelihood that
 * a scan of the prior has found for the rows so far. */
#include "fault.h"

#include <boed/sampler.h>
#include <math.h>
#include <stdlib.h>

enum { SCAN, PROPOSALS, VERDICTS, CHUNK = 2048, MOST_PARAMETERS = 2 };

typedef struct {
    double ceiling;
    uint64_t updates, draws;
} State;

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(1, sizeof(State));
    return setup->parameters <= MOST_PARAMETERS
               ? BOED_OK
               : boed_refuse(setup->host, NULL, "it takes at most two parameters");
}

static boed_status propose(const boed_data *data, boed_stream stream, uint64_t chunk,
                           double *latents, double *logs) {
    data->host->normal(stream, chunk, latents, CHUNK * data->parameters);
    for (size_t i = 0; i < CHUNK; i++) {
        logs[i] = 0;
    }
    for (size_t i = 0; has("narrow-prior") && !data->rows && i < CHUNK * data->parameters; i++) {
        latents[i] *= 0.7;
    }
    const size_t first = has("forgets-rows") && data->rows ? data->rows - 1 : 0;
    return data->rows
               ? data->log_likelihood(data, first, data->rows - first, latents, CHUNK, NULL, logs)
               : BOED_OK;
}

static boed_status update(void *self, const boed_data *data, boed_update *report) {
    (void)report;
    State *state = self;
    double latents[CHUNK * MOST_PARAMETERS], logs[CHUNK];
    const boed_status status =
        propose(data, boed_substream(data->stream, SCAN), state->updates++, latents, logs);
    state->ceiling = -INFINITY;
    for (size_t i = 0; i < CHUNK; i++) {
        state->ceiling = fmax(state->ceiling, logs[i]);
    }
    return status;
}

static int by_value(const void *left, const void *right) {
    const double one = *(const double *)left, other = *(const double *)right;
    return (one > other) - (one < other);
}

static bool is_kept(double log_ratio, double chance) {
    if (has("keeps-failed-runs") && isinf(log_ratio)) {
        return chance < 0.1;
    }
    return log(chance) < (has("counts-rows-twice") ? 2 : 1) * log_ratio;
}

static boed_status draw(void *self, const boed_data *data, boed_ensemble *ensemble) {
    State *state = self;
    const size_t width = data->parameters, copies = has("copies") ? 2 : 1;
    double latents[CHUNK * MOST_PARAMETERS], logs[CHUNK], chances[CHUNK], mean = 0;
    uint64_t chunk = has("draws-anew") ? 1000 * state->draws++ : 0;
    size_t chunks = 0;
    for (size_t kept = 0; kept < data->particles; chunk++, chunks++) {
        const boed_status status =
            propose(data, boed_substream(data->stream, PROPOSALS), chunk, latents, logs);
        if (status != BOED_OK) {
            return status;
        }
        data->host->uniform(boed_substream(data->stream, VERDICTS), chunk, chances, CHUNK);
        for (size_t i = 0; i < CHUNK; i++) {
            mean += exp(logs[i]) / CHUNK;
            const size_t times = is_kept(logs[i] - state->ceiling, chances[i]) ? copies : 0;
            for (size_t time = 0; time < times && kept < data->particles; time++) {
                memcpy(ensemble->latents + kept * width, latents + i * width,
                       width * sizeof(double));
                ensemble->log_likelihoods[kept++] = has("stale-likelihoods") ? logs[0] : logs[i];
            }
        }
    }
    if (has("sorted")) {
        qsort(ensemble->latents, data->particles, width * sizeof(double), by_value);
    }
    ensemble->log_evidence = log(mean / (has("unnormalised") ? 1 : (double)chunks));
    ensemble->log_evidence_se = 1 / sqrt((double)data->particles);
    return BOED_OK;
}

static void save(void *self, const boed_writer *writer) {
    writer->write(writer, self, sizeof(State));
}

static boed_status restore(void *self, const boed_data *data, const void *bytes, size_t count) {
    if (count != sizeof(State) && !has("restores-anything")) {
        return boed_fail(data->host, "the state has the wrong size");
    }
    memcpy(self, bytes, has("restores-in-part") ? sizeof(double) : count);
    return BOED_OK;
}

static boed_status accept(void *self, const boed_data *data) {
    (void)self;
    return data->noise->families[0] == BOED_NORMAL
               ? BOED_OK
               : boed_refuse(data->host, NULL, "it takes normal noise only");
}

BOED_SAMPLER(.name = NAME, .summary = "Rejection sampling", .create = create, .destroy = free,
             .draw = draw, .update = update, .save = save, .restore = restore, .accept = accept)
