#include "noise_scale.h"

#include "common/arena.h"

#include <math.h>
#include <string.h>

enum { MIDDLE = NOISE_SCALE_POINTS / 2 };
static const double SPACING = (double)NOISE_SCALE_REACH / MIDDLE;

/* The log of the factor by which every output's scale has changed, and nothing else; or else 0. */
static double common_change(const boed_prediction *before, const boed_prediction *after,
                            size_t outputs) {
    const double change = log(after->scale / before->scale);
    for (size_t k = 0; k < outputs; k++)
        if (after[k].center != before[k].center ||
            !(fabs(log(after[k].scale / before[k].scale) - change) < 1e-9))
            return 0;
    return change;
}

/* `latents` begins with a point at which the model works. */
static boed_status tabulate(NoiseScale *self, const boed_data *data, double *latents,
                            boed_prediction *predictions) {
    const size_t size = data->parameters, outputs = data->noise->outputs;
    for (size_t i = 0; i < NOISE_SCALE_POINTS; i++) {
        memmove(latents + i * size, latents, size * sizeof(double));
        /* The far tails of a prior may hold no valid noise, so the table's ends go straight on. */
        latents[i * size + self->latent] = fmin(fmax(((double)i - MIDDLE) * SPACING, -6), 6);
    }
    const boed_status status = data->predict(data, 0, latents, NOISE_SCALE_POINTS, predictions);
    for (size_t step = 1; step <= MIDDLE && status == BOED_OK; step++)
        for (int sign = -1; sign <= 1; sign += 2) {
            const size_t i = sign < 0 ? MIDDLE - step : MIDDLE + step;
            const boed_prediction *run = predictions + i * outputs;
            double *entry = self->logs + i;
            if ((double)step * SPACING <= 6 && !isnan(run->center))
                *entry = log(run->scale / predictions[MIDDLE * outputs].scale);
            else
                *entry = step > 1 ? 2 * entry[-sign] - entry[-2 * sign] : NAN;
        }
    if (!isfinite(self->logs[0] + self->logs[NOISE_SCALE_POINTS - 1]))
        self->latent = NO_LATENT;
    return status;
}

boed_status noise_scale_find(NoiseScale *self, const boed_data *data, boed_stream stream) {
    *self = (NoiseScale){.latent = NO_LATENT};
    if (data->noise->constant)
        return BOED_OK;
    const size_t size = data->parameters, outputs = data->noise->outputs;
    Arena arena = {0};
    double *latents = arena_doubles(&arena, (size + NOISE_SCALE_POINTS) * size);
    boed_prediction *predictions =
        arena_take(&arena, (size + NOISE_SCALE_POINTS) * outputs, sizeof(boed_prediction));
    if (arena.failed)
        return arena_finish(&arena, data->host, BOED_OK);
    data->host->normal(stream, 0, latents, size);
    for (size_t k = 0; k < size; k++) {
        double *moved = memcpy(latents + (k + 1) * size, latents, size * sizeof(double));
        moved[k] -= copysign(1, moved[k]);
    }
    boed_status status = data->predict(data, 0, latents, size + 1, predictions);
    double largest = 0;
    for (size_t k = 0; k < size && status == BOED_OK; k++) {
        const double change =
            fabs(common_change(predictions, predictions + (k + 1) * outputs, outputs));
        if (change > largest) {
            largest = change;
            self->latent = k;
        }
    }
    if (self->latent != NO_LATENT)
        status = tabulate(self, data, latents, predictions);
    return arena_finish(&arena, data->host, status);
}

double noise_scale_ratio(const NoiseScale *self, double value) {
    const double place = fmin(fmax(value / SPACING + MIDDLE, 0), NOISE_SCALE_POINTS - 1);
    const size_t i = (size_t)fmin(place, NOISE_SCALE_POINTS - 2);
    return exp(-2 * (self->logs[i] + (place - (double)i) * (self->logs[i + 1] - self->logs[i])));
}
