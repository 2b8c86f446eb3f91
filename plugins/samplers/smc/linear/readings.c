#include "readings.h"

#include "samplers/smc/rows.h"

#include <math.h>

static const double LEAST_MEAN = 1e-15;

bool readings_init(Readings *readings, Arena *arena, const boed_data *data, size_t first_row) {
    const size_t outputs = data->noise->outputs;
    size_t count = 0;
    for (size_t i = first_row * outputs; i < data->rows * outputs; i++)
        count += isnan(data->observed[i]) ? 0 : 1;
    *readings = (Readings){.first_row = first_row,
                           .items = arena_take(arena, count, sizeof(Reading)),
                           .slopes = arena_doubles(arena, count * data->parameters)};
    for (size_t row = first_row; row < data->rows && !arena->failed; row++)
        for (size_t k = 0; k < outputs; k++) {
            const bool exact = !row_is_censored(data, row, k);
            if (!isnan(row_observed(data, row)[k]))
                readings->items[readings->count++] =
                    (Reading){.row = row,
                              .output = k,
                              .normal = exact && data->noise->families[k] == BOED_NORMAL};
        }
    return !arena->failed;
}

size_t readings_in_row(const Readings *readings, size_t first) {
    size_t end = first;
    while (end < readings->count && readings->items[end].row == readings->items[first].row)
        end++;
    return end - first;
}

static double measured(const Reading *reading, const boed_data *data) {
    return row_observed(data, reading->row)[reading->output];
}

double reading_level(const Reading *reading, const boed_data *data, double center) {
    switch (data->noise->families[reading->output]) {
    case BOED_POISSON:
        return log(center + LEAST_MEAN);
    case BOED_BINOMIAL:
        return log((center + LEAST_MEAN) / (1 - center + LEAST_MEAN));
    default:
        return (center - measured(reading, data)) / reading->scale;
    }
}

static double center_at(const Reading *reading, const boed_data *data, double level) {
    switch (data->noise->families[reading->output]) {
    case BOED_POISSON:
        return exp(fmin(level, 600));
    case BOED_BINOMIAL:
        return 1 / (1 + exp(-level));
    default:
        return measured(reading, data) + level * reading->scale;
    }
}

double reading_best_level(const Reading *reading, const boed_data *data) {
    const double value = measured(reading, data);
    switch (data->noise->families[reading->output]) {
    case BOED_POISSON:
        return log(value + 0.5);
    case BOED_BINOMIAL:
        return log((value + 0.5) / (fmax(reading->shape - value, 0) + 0.5));
    default:
        return 0;
    }
}

/* The host's function takes time in proportion to the outputs, so it serves only the rare cases. */
void reading_log_likelihoods(const Reading *reading, const boed_data *data, double *levels,
                             size_t count, double *observed, boed_prediction *predictions) {
    const boed_noise *noise = data->noise;
    const size_t output = reading->output;
    const boed_family family = noise->families[output];
    const bool exact = !row_is_censored(data, reading->row, output);
    const double value = observed[output] = measured(reading, data), shape = reading->shape;
    for (size_t i = 0; i < count; i++) {
        const double level = levels[i];
        if (exact && family == BOED_STUDENT) {
            levels[i] = -0.5 * (shape + 1) * log1p(level * level / shape);
        } else if (exact && family == BOED_POISSON) {
            levels[i] = value * level - center_at(reading, data, level);
        } else if (exact && family == BOED_BINOMIAL) {
            levels[i] = value * level - shape * (fmax(level, 0) + log1p(exp(-fabs(level))));
        } else {
            predictions[output] =
                (boed_prediction){center_at(reading, data, level), reading->scale, shape};
            noise->sided_log_likelihood(noise, observed, boed_row_sides(data, reading->row),
                                        predictions, 1, levels + i);
        }
    }
    observed[output] = NAN;
}
