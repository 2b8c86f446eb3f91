/* A boed emulator: it learns a model from its runs, and predicts others. See <boed/emulator.h>.
 *
 * This one is a Gaussian process whose smoothness is fixed, where gp learns it. A run is taken to
 * fail if the nearest known one did. */
#include <boed/emulator.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The distances over which an output is taken to change, in the host's scaled inputs. */
static const double PARAMETER_REACH = 8, DESIGN_REACH = 1;
/* Added to the diagonal, so that equal runs do not make the matrix singular. */
static const double JITTER = 1e-8;

typedef struct {
    const boed_shape *shape;
    size_t count, worked; /* Runs. Those that worked come first. */
    double *inputs;       /* count x (parameters + designs). The rest share its block of memory. */
    double *factor;       /* worked x worked: the Cholesky factor of the runs' correlations. */
    double *weights;      /* outputs x worked */
    double *means, *sds;  /* Of each output. */
} Emulator;

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(1, sizeof(Emulator));
    return *self ? BOED_OK : boed_fail(setup->host, "out of memory");
}

static void destroy(void *self) {
    free(((Emulator *)self)->inputs);
    free(self);
}

static double squared_distance(const Emulator *self, size_t run, const double *parameters,
                               const double *design) {
    const size_t first = self->shape->parameters, width = first + self->shape->designs;
    const double *input = self->inputs + run * width;
    double sum = 0;
    for (size_t d = 0; d < width; d++) {
        const double gap = d < first ? (input[d] - parameters[d]) / PARAMETER_REACH
                                     : (input[d] - design[d - first]) / DESIGN_REACH;
        sum += gap * gap;
    }
    return sum;
}

/* Matern's, which takes an output to be smooth, but not perfectly so. */
static double correlation(double squared_distance) {
    const double r = sqrt(5 * squared_distance);
    return (1 + r + r * r / 3) * exp(-r);
}

/* Divides `x` by the first `count` rows of the factor. Returns the length of the result. */
static double solve(const Emulator *self, double *x, size_t count) {
    double length = 0;
    for (size_t i = 0; i < count; i++) {
        const double *row = self->factor + i * self->worked;
        for (size_t j = 0; j < i; j++) {
            x[i] -= row[j] * x[j];
        }
        x[i] /= row[i];
        length = hypot(length, x[i]);
    }
    return length;
}

/* Turns an output's values, which are in its weights, into the weights. */
static void fit_output(Emulator *self, size_t output) {
    const size_t n = self->worked;
    double *weights = self->weights + output * n;
    for (size_t i = 0; i < n; i++) {
        self->means[output] += weights[i] / (double)n;
    }
    for (size_t i = 0; i < n; i++) {
        weights[i] -= self->means[output];
    }
    self->sds[output] = solve(self, weights, n) / sqrt((double)n);
    for (size_t i = n; i-- > 0;) {
        for (size_t j = i + 1; j < n; j++) {
            weights[i] -= self->factor[j * n + i] * weights[j];
        }
        weights[i] /= self->factor[i * n + i];
    }
}

static boed_status fit(void *state, const boed_runs *runs) {
    Emulator *self = state;
    const boed_shape *shape = runs->shape;
    const size_t width = shape->parameters + shape->designs, outputs = shape->outputs;
    size_t n = 0;
    for (size_t run = 0; run < runs->count; run++) {
        n += isnan(runs->values[run * outputs]) == 0;
    }
    double *block = calloc(runs->count * width + n * n + outputs * (n + 2), sizeof(double));
    if (!block) {
        return boed_fail(runs->host, "out of memory");
    }
    free(self->inputs);
    *self = (Emulator){.shape = shape, .count = runs->count, .worked = n, .inputs = block};
    self->factor = block + runs->count * width;
    self->weights = self->factor + n * n;
    self->means = self->weights + outputs * n;
    self->sds = self->means + outputs;
    for (size_t run = 0, good = 0, bad = n; run < runs->count; run++) {
        const size_t i = isnan(runs->values[run * outputs]) ? bad++ : good++;
        memcpy(self->inputs + i * width, runs->inputs + run * width, width * sizeof(double));
        for (size_t k = 0; i < n && k < outputs; k++) {
            self->weights[k * n + i] = runs->values[run * outputs + k];
        }
    }
    for (size_t i = 0; i < n; i++) {
        const double *input = self->inputs + i * width;
        double *row = self->factor + i * n;
        for (size_t j = 0; j < i; j++) {
            row[j] = correlation(squared_distance(self, j, input, input + shape->parameters));
        }
        row[i] = sqrt(fmax(1 - pow(solve(self, row, i), 2), 0) + JITTER);
    }
    for (size_t k = 0; k < outputs; k++) {
        fit_output(self, k);
    }
    return BOED_OK;
}

/* Answers for one set of parameters at one design. `correlations` is room for one number a run. */
static void predict_one(const Emulator *self, const boed_query *query, size_t at,
                        double *correlations) {
    const size_t n = self->worked, outputs = self->shape->outputs;
    const double *parameters = query->parameters + at % query->count * self->shape->parameters;
    const double *design = query->designs + at / query->count * self->shape->designs;
    double nearest = INFINITY;
    for (size_t i = 0; i < self->count; i++) {
        const double distance = squared_distance(self, i, parameters, design);
        correlations[i] = correlation(distance);
        if (distance < nearest) {
            nearest = distance;
            query->failures[at] = i >= n;
        }
    }
    for (size_t k = 0; k < outputs; k++) {
        double value = self->means[k];
        for (size_t i = 0; i < n; i++) {
            value += self->weights[k * n + i] * correlations[i];
        }
        query->values[at * outputs + k] = value;
    }
    if (query->errors) {
        const double unknown = fmax(1 - pow(solve(self, correlations, n), 2), 0) + JITTER;
        for (size_t k = 0; k < outputs; k++) {
            query->errors[at * outputs + k] = self->sds[k] * sqrt(unknown);
        }
    }
}

static boed_status predict(void *state, const boed_query *query) {
    const Emulator *self = state;
    double *correlations = calloc(self->count, sizeof(double));
    if (!correlations) {
        return boed_fail(query->host, "out of memory");
    }
    for (size_t at = 0; at < query->design_count * query->count; at++) {
        predict_one(self, query, at, correlations);
    }
    free(correlations);
    return BOED_OK;
}

BOED_EMULATOR(.name = "@NAME@", .summary = "A Gaussian process of fixed smoothness",
              .create = create, .destroy = destroy, .fit = fit, .predict = predict)
