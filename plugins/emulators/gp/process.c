#include "process.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Enough to factor the covariance of runs that coincide. */
static const double LEAST_NUGGET = 1e-11;

bool process_init(Process *self, Arena *arena, const Sample *sample) {
    const size_t runs = sample->count, outputs = sample->outputs;
    *self = (Process){.sample = *sample,
                      .scales = arena_take(arena, outputs, sizeof(OutputScale)),
                      .points = arena_doubles(arena, sample->dimensions * runs),
                      .sizes = arena_doubles(arena, runs),
                      .factor = arena_doubles(arena, runs * runs),
                      .inverse = arena_doubles(arena, runs * runs),
                      .centred = arena_doubles(arena, outputs * runs),
                      .weights = arena_doubles(arena, outputs * runs),
                      .means = arena_doubles(arena, outputs),
                      .variance = arena_doubles(arena, outputs),
                      .doubts = arena_doubles(arena, runs)};
    return !arena->failed;
}

void process_scale(const Process *self, const double *input, size_t first, size_t count,
                   double *point) {
    for (size_t d = 0; d < count; d++) {
        point[d] = input_scaled(&self->inputs[first + d], input[d]);
    }
}

static void add_constant(double *row, double constant, size_t count) {
    for (size_t i = 0; i < count; i++) {
        row[i] += constant;
    }
}

void process_parameter_factor(const Process *self, const double *parameters, Others others,
                              double *row, double *slopes) {
    const size_t dimensions = self->sample.shape->parameters;
    rows_squared_distances(others.points, others.stride, dimensions, parameters, others.count, row);
    rows_correlate(self->kernel.smoothness, row, slopes, others.count);
    for (size_t d = 0; d < dimensions; d++) {
        rows_add(row, self->linear * parameters[d], others.points + d * others.stride,
                 others.count);
    }
    add_constant(row, self->constant, others.count);
}

void process_design_factor(const Process *self, const double *design, Others others, double *row,
                           double *slopes) {
    const boed_shape *shape = self->sample.shape;
    rows_squared_distances(others.points + shape->parameters * others.stride, others.stride,
                           shape->designs, design, others.count, row);
    rows_correlate(self->kernel.smoothness, row, slopes, others.count);
    add_constant(row, self->design_constant, others.count);
}

double process_prior_variance(const Process *self, const double *parameters) {
    const double square = rows_dot(parameters, parameters, self->sample.shape->parameters);
    return (1 + self->constant + self->linear * square) * (1 + self->design_constant);
}

static void take_kernel(Process *self, const Kernel *kernel) {
    const Sample *sample = &self->sample;
    self->kernel = *kernel;
    self->constant = exp(kernel->numbers[CONSTANT]);
    self->linear = exp(kernel->numbers[LINEAR]);
    self->design_constant = exp(kernel->numbers[DESIGN_CONSTANT]);
    self->nugget = LEAST_NUGGET + exp(kernel->numbers[NUGGET]);
    for (size_t d = 0; d < sample->dimensions; d++) {
        const double *own = kernel->numbers + FIRST_INPUT + d * PER_INPUT;
        self->inputs[d] = input_scale(sample->shape, d, own[LENGTH], own[NEAR], own[FAR]);
        for (size_t i = 0; i < sample->count; i++) {
            self->points[d * sample->count + i] =
                input_scaled(&self->inputs[d], sample->inputs[i * sample->dimensions + d]);
        }
    }
}

static void fill_covariance(Process *self, double *parts) {
    const size_t runs = self->sample.count, square = runs * runs;
    double point[MOST_INPUTS] = {0};
    for (size_t i = 0; i < runs; i++) {
        for (size_t d = 0; d < self->sample.dimensions; d++) {
            point[d] = self->points[d * runs + i];
        }
        const Others earlier = {self->points, runs, i + 1};
        double *row = self->factor + i * runs;
        double *first = parts ? parts + i * runs : row;
        double *second = parts ? first + square : self->inverse;
        process_parameter_factor(self, point, earlier, first, parts ? first + 2 * square : NULL);
        process_design_factor(self, point + self->sample.shape->parameters, earlier, second,
                              parts ? first + 3 * square : NULL);
        for (size_t j = 0; j <= i; j++) {
            row[j] = first[j] * second[j];
        }
        self->sizes[i] = sqrt(row[i]);
        row[i] = row[i] * (1 + self->nugget) + self->doubts[i];
    }
}

static void scale_outputs(Process *self) {
    const Sample *sample = &self->sample;
    const size_t runs = sample->count;
    for (size_t k = 0; k < sample->outputs; k++) {
        double *scaled = self->centred + k * runs;
        self->scales[k] =
            output_scale(sample, k, self->kernel.bent ? self->kernel.numbers[KNEE] : INFINITY);
        for (size_t i = 0; i < runs; i++) {
            scaled[i] = output_scaled(&self->scales[k], sample->values[k * runs + i]);
        }
        /* From the first, so that a constant output leaves exact zeros. */
        double offset = 0;
        for (size_t i = 0; i < runs; i++) {
            offset += (scaled[i] - scaled[0]) / (double)runs;
        }
        self->means[k] = scaled[0] + offset;
        add_constant(scaled, -self->means[k], runs);
    }
}

bool process_condition(Process *self, const Kernel *kernel, double *parts) {
    const size_t runs = self->sample.count, outputs = self->sample.outputs;
    const int size = (int)runs;
    take_kernel(self, kernel);
    fill_covariance(self, parts);
    /* LAPACK's upper triangles, in columns, are our lower ones. */
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, self->factor, size) != 0) {
        return false;
    }
    if (!self->sample.of_failures) {
        scale_outputs(self);
    }
    memcpy(self->weights, self->centred, outputs * runs * sizeof(double));
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', size, (int)outputs, self->factor, size,
                        self->weights, size);
    bool finite = true;
    for (size_t k = 0; k < outputs; k++) {
        self->variance[k] =
            self->sample.of_failures
                ? 1
                : rows_dot(self->centred + k * runs, self->weights + k * runs, runs) / (double)runs;
        finite &= isfinite(self->variance[k]) && self->variance[k] >= 0;
    }
    memcpy(self->inverse, self->factor, runs * runs * sizeof(double));
    return finite && LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, self->inverse, size) == 0;
}
