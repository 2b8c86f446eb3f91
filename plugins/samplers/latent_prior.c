#include "latent_prior.h"

#include "common/sobol.h"

#include <string.h>

void latent_prior_spread(const boed_data *data, boed_stream stream, size_t count, double *latents) {
    sobol_points(stream, 0, count, 0, data->parameters, latents);
    for (size_t i = 0; i < count * data->parameters; i++)
        latents[i] = data->host->normal_quantile(latents[i]);
}

void latent_prior_scatter(const boed_data *data, boed_stream stream, size_t count,
                          double *latents) {
    for (size_t i = 0; i < count; i++)
        data->host->normal(stream, i, latents + i * data->parameters, data->parameters);
}

void latent_prior_finish(const boed_data *data, boed_ensemble *ensemble) {
    memset(ensemble->log_likelihoods, 0, data->particles * sizeof(double));
    ensemble->log_evidence = ensemble->log_evidence_se = 0;
}
