/* A boed sampler: it draws particles from the posterior. See <boed/sampler.h>.
 *
 * In this one each particle is a Metropolis chain of its own that starts from the prior. Proposals
 * leave the prior, N(0, I), unchanged, so only the likelihood decides whether they are accepted.
 * It suits a posterior with one mode, and gives no evidence. */
#include <boed/sampler.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const boed_option options[] = {
    {.name = "moves",
     .type = BOED_INTEGER,
     .fallback = "400",
     .low = 10,
     .high = 1e6,
     .help = "Proposals for each particle"},
    {0},
};

/* Each purpose has random numbers of its own. */
enum { START, DIRECTION, LENGTH, VERDICT };

static double uniform(const boed_data *data, uint64_t purpose, uint64_t row) {
    double value = 0;
    data->host->uniform(boed_substream(data->stream, purpose), row, &value, 1);
    return value;
}

static void propose(const boed_data *data, uint64_t row, const double *from, double *to) {
    /* The posterior's width is unknown, so lengths range from 0.01 to 1. */
    const double length = pow(0.01, uniform(data, LENGTH, row));
    data->host->normal(boed_substream(data->stream, DIRECTION), row, to, data->parameters);
    for (size_t p = 0; p < data->parameters; p++) {
        to[p] = sqrt(1 - length * length) * from[p] + length * to[p];
    }
}

/* All the particles move together, so that their model runs can overlap. */
static boed_status move(const boed_data *data, size_t number, boed_ensemble *ensemble,
                        double *proposals) {
    const size_t count = data->particles, width = data->parameters;
    double *logs = proposals + count * width;
    for (size_t i = 0; i < count; i++) {
        propose(data, number * count + i, ensemble->latents + i * width, proposals + i * width);
    }
    const boed_status status =
        data->log_likelihood(data, 0, data->rows, proposals, count, NULL, logs);
    for (size_t i = 0; status == BOED_OK && i < count; i++) {
        const double chance = uniform(data, VERDICT, number * count + i);
        if (logs[i] >= ensemble->log_likelihoods[i] + log(chance)) {
            memcpy(ensemble->latents + i * width, proposals + i * width, width * sizeof(double));
            ensemble->log_likelihoods[i] = logs[i];
        }
    }
    return data->host->cancelled(data->host) ? BOED_CANCELLED : status;
}

/* In a settled ensemble, log likelihoods differ by a few units for each parameter. */
static boed_status judge(const boed_data *data, const boed_ensemble *ensemble) {
    double best = -INFINITY, worst = INFINITY;
    for (size_t i = 0; i < data->particles; i++) {
        best = fmax(best, ensemble->log_likelihoods[i]);
        worst = fmin(worst, ensemble->log_likelihoods[i]);
    }
    if (isinf(worst)) {
        return data->unexplained(data, data->rows - 1);
    }
    if (best - worst > 20 + 2 * (double)data->parameters) {
        boed_warn(data->host, "mixing", "Some particles have not settled. Raise sampler.moves.");
    }
    return BOED_OK;
}

static boed_status draw(void *self, const boed_data *data, boed_ensemble *ensemble) {
    (void)self;
    const boed_host *host = data->host;
    const size_t count = data->particles, width = data->parameters;
    for (size_t i = 0; i < count; i++) {
        host->normal(boed_substream(data->stream, START), i, ensemble->latents + i * width, width);
        ensemble->log_likelihoods[i] = 0;
    }
    if (data->rows == 0) {
        ensemble->log_evidence = ensemble->log_evidence_se = 0;
        return BOED_OK;
    }
    double *proposals = malloc(count * (width + 1) * sizeof(double));
    if (!proposals) {
        return boed_fail(host, "out of memory");
    }
    boed_status status = data->log_likelihood(data, 0, data->rows, ensemble->latents, count, NULL,
                                              ensemble->log_likelihoods);
    const size_t moves = (size_t)host->number(host, "moves");
    for (size_t number = 0; status == BOED_OK && number < moves; number++) {
        status = move(data, number, ensemble, proposals);
        host->progress(host, (double)(number + 1) / (double)moves);
    }
    free(proposals);
    return status == BOED_OK ? judge(data, ensemble) : status;
}

BOED_SAMPLER(.name = "@NAME@", .summary = "A Metropolis chain for each particle",
             .options = options, .draw = draw, .flags = BOED_HEEDS_SIDES)
