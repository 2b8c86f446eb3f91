/* Quadrature for one parameter. Its state is the log likelihood at each node. */
#include <boed/sampler.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NODES = 1000 };
static const double SPACING = 0.012;

static double node(size_t index) {
    return ((double)index + 0.5 - NODES / 2.0) * SPACING;
}

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(NODES, sizeof(double));
    return *self ? BOED_OK : boed_fail(setup->host, "out of memory");
}

static boed_status accept(void *self, const boed_data *data) {
    (void)self;
    return data->parameters == 1 ? BOED_OK
                                 : boed_refuse(data->host, NULL, "old-sampler takes one parameter");
}

static boed_status update(void *self, const boed_data *data, boed_update *report) {
    (void)report;
    double *totals = self, latents[NODES], logs[NODES];
    for (size_t i = 0; i < NODES; i++) {
        latents[i] = node(i);
    }
    const boed_status status =
        data->log_likelihood(data, data->rows - 1, 1, latents, NODES, NULL, logs);
    for (size_t i = 0; status == BOED_OK && i < NODES; i++) {
        totals[i] += logs[i];
    }
    return status;
}

static boed_status draw(void *self, const boed_data *data, boed_ensemble *ensemble) {
    const double *totals = self;
    double below[NODES + 1] = {0}, shift = 0;
    for (size_t i = 0; i < NODES; i++) {
        const double mass = SPACING * exp(totals[i] - node(i) * node(i) / 2) / sqrt(2 * acos(-1));
        below[i + 1] = below[i] + mass;
    }
    data->host->uniform(data->stream, 0, &shift, 1);
    for (size_t j = 0; j < data->particles; j++) {
        /* Steps of the golden ratio spread every prefix evenly. */
        const double level = below[NODES] * fmod(shift + (double)j * (sqrt(5) - 1) / 2, 1);
        size_t i = 0;
        while (i + 1 < NODES && below[i + 1] <= level) {
            i++;
        }
        const double share = (level - below[i]) / (below[i + 1] - below[i]);
        ensemble->latents[j] = node(i) + SPACING * (share - 0.5);
        ensemble->log_likelihoods[j] = totals[i];
    }
    ensemble->log_evidence = data->rows ? log(below[NODES]) : 0;
    ensemble->log_evidence_se = 0;
    return BOED_OK;
}

static void save(void *self, const boed_writer *writer) {
    writer->write(writer, self, NODES * sizeof(double));
}

static boed_status restore(void *self, const boed_data *data, const void *bytes, size_t count) {
    if (count != NODES * sizeof(double)) {
        return boed_fail(data->host, "the saved state has the wrong size");
    }
    memcpy(self, bytes, count);
    return BOED_OK;
}

BOED_SAMPLER(.name = "old-sampler", .summary = "Quadrature", .create = create, .destroy = free,
             .draw = draw, .update = update, .save = save, .restore = restore, .accept = accept)
