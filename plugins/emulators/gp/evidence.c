#include "evidence.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

typedef struct {
    double mean, sd;
} Belief;

static const Belief BELIEFS[] = {[CONSTANT] = {0, 2},
                                 [LINEAR] = {0, 3},
                                 [DESIGN_CONSTANT] = {0, 3},
                                 [NUGGET] = {-20, 6},
                                 [KNEE] = {-3, 6},
                                 [FIRST_INPUT + LENGTH] = {1, 1.5},
                                 [FIRST_INPUT + NEAR] = {-0.5, 2},
                                 [FIRST_INPUT + FAR] = {-0.5, 2}};

/* For derivatives by differences. */
static const double NUDGE = 1e-5;

bool evidence_init(Evidence *self, Arena *arena, Process *process) {
    const size_t runs = process->sample.count, columns = process->sample.dimensions + 1;
    *self = (Evidence){.process = process,
                       .parts = arena_doubles(arena, 4 * runs * runs),
                       .sums = arena_doubles(arena, columns * runs),
                       .columns = arena_doubles(arena, columns * runs)};
    return !arena->failed;
}

static double prior_cost(const double *numbers, size_t count, double *gradient) {
    double cost = 0;
    for (size_t i = 0; i < count; i++) {
        const Belief *belief =
            &BELIEFS[i < FIRST_INPUT ? i : FIRST_INPUT + (i - FIRST_INPUT) % PER_INPUT];
        const double score = (numbers[i] - belief->mean) / belief->sd;
        cost += score * score / 2;
        gradient[i] = score / belief->sd;
    }
    return cost;
}

/* The cost of one output at its best amplitude, less that of K's determinant. */
static double output_cost(const Process *process, size_t output, double *knee_slope) {
    const Sample *sample = &process->sample;
    const size_t runs = sample->count;
    const double *values = sample->values + output * runs;
    const double *weights = process->weights + output * runs;
    const OutputScale *scale = &process->scales[output];
    double cost = (double)runs / 2 * log(process->variance[output]);
    if (!process->kernel.bent) {
        return cost;
    }
    const OutputScale nudged = output_scale(sample, output, process->kernel.numbers[KNEE] + NUDGE);
    double moved = 0, weight = 0, pull = 0, stretched = 0;
    for (size_t i = 0; i < runs; i++) {
        const double stretch = log(output_stretch(scale, values[i]));
        const double move = output_scaled(&nudged, values[i]) - process->means[output] -
                            process->centred[output * runs + i];
        cost += stretch;
        stretched += log(output_stretch(&nudged, values[i])) - stretch;
        moved += move / (double)runs;
        weight += weights[i];
        pull += weights[i] * move;
    }
    *knee_slope += (stretched + (pull - weight * moved) / process->variance[output]) / NUDGE;
    return cost;
}

/* Turns the parts into the cost's derivatives: by the first factor, in the second's place, and by
 * each squared distance, in the slopes' places. All are doubled. */
static void weigh_parts(Evidence *self, double varying, double *gradient) {
    const Process *process = self->process;
    const size_t runs = process->sample.count, square = runs * runs;
    double *by_kernel = self->sums;
    for (size_t i = 0; i < runs; i++) {
        double *first = self->parts + i * runs, *second = first + square;
        double *first_slope = second + square, *second_slope = first_slope + square;
        memset(by_kernel, 0, (i + 1) * sizeof(double));
        rows_add(by_kernel, varying, process->inverse + i * runs, i + 1);
        for (size_t k = 0; k < process->sample.outputs; k++) {
            const double *weights = process->weights + k * runs;
            if (process->variance[k] > 0) {
                rows_add(by_kernel, -weights[i] / process->variance[k], weights, i + 1);
            }
        }
        gradient[NUGGET] +=
            by_kernel[i] * first[i] * second[i] * exp(self->kernel.numbers[NUGGET]) / 2;
        by_kernel[i] *= 1 + process->nugget;
        gradient[DESIGN_CONSTANT] += process->design_constant *
                                     (rows_dot(by_kernel, first, i) + by_kernel[i] * first[i] / 2);
        for (size_t j = 0; j <= i; j++) {
            second[j] *= by_kernel[j];
            first_slope[j] *= second[j];
            second_slope[j] *= by_kernel[j] * first[j];
        }
    }
}

/* Fills `sums` with a part times each of some scaled inputs, and then times a column of ones. */
static const double *sum_over_runs(Evidence *self, size_t part, size_t first, size_t count) {
    const size_t runs = self->process->sample.count;
    const int size = (int)runs;
    memcpy(self->columns, self->process->points + first * runs, count * runs * sizeof(double));
    for (size_t i = 0; i < runs; i++) {
        self->columns[count * runs + i] = 1;
    }
    cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, size, (int)count + 1, 1,
                self->parts + part * runs * runs, size, self->columns, size, 0, self->sums, size);
    return self->sums + count * runs;
}

/* From the derivative by each run's scaled input to those by the input's own numbers. */
static void chain(const Evidence *self, size_t input, const double *pulls, double *gradient) {
    const Process *process = self->process;
    const Sample *sample = &process->sample;
    const double *points = process->points + input * sample->count;
    const double *own = self->kernel.numbers + FIRST_INPUT + input * PER_INPUT;
    gradient += FIRST_INPUT + input * PER_INPUT;
    gradient[LENGTH] -= rows_dot(pulls, points, sample->count);
    for (int end = NEAR; end <= FAR && isfinite(process->inputs[input].width); end++) {
        const InputScale nudged =
            input_scale(sample->shape, input, own[LENGTH], own[NEAR] + NUDGE * (end == NEAR),
                        own[FAR] + NUDGE * (end == FAR));
        for (size_t i = 0; i < sample->count; i++) {
            const double moved =
                input_scaled(&nudged, sample->inputs[i * sample->dimensions + input]);
            gradient[end] += pulls[i] * (moved - points[i]) / NUDGE;
        }
    }
}

static void add_distances(Evidence *self, size_t part, size_t first, size_t count,
                          double *gradient) {
    const size_t runs = self->process->sample.count;
    const double *totals = sum_over_runs(self, part, first, count);
    for (size_t d = 0; d < count; d++) {
        double *pulls = self->sums + d * runs;
        for (size_t i = 0; i < runs; i++) {
            pulls[i] = 2 * (totals[i] * self->columns[d * runs + i] - pulls[i]);
        }
        chain(self, first + d, pulls, gradient);
    }
}

static void add_trend(Evidence *self, double *gradient) {
    const Process *process = self->process;
    const size_t runs = process->sample.count, parameters = process->sample.shape->parameters;
    const double *totals = sum_over_runs(self, 1, 0, parameters);
    gradient[CONSTANT] +=
        process->constant * rows_dot(totals, self->columns + parameters * runs, runs) / 2;
    for (size_t d = 0; d < parameters; d++) {
        double *pulls = self->sums + d * runs;
        for (size_t i = 0; i < runs; i++) {
            pulls[i] *= process->linear;
        }
        gradient[LINEAR] += rows_dot(pulls, self->columns + d * runs, runs) / 2;
        chain(self, d, pulls, gradient);
    }
}

double evidence_cost(Evidence *self, const double *numbers, double *gradient) {
    Process *process = self->process;
    const Sample *sample = &process->sample;
    const size_t count = FIRST_INPUT + PER_INPUT * sample->dimensions;
    memcpy(self->kernel.numbers, numbers, count * sizeof(double));
    if (!process_condition(process, &self->kernel, self->parts)) {
        return INFINITY;
    }
    double cost = prior_cost(numbers, count, gradient), varying = 0;
    for (size_t k = 0; k < sample->outputs; k++) {
        if (process->variance[k] > 0) {
            cost += output_cost(process, k, &gradient[KNEE]);
            varying++;
        }
    }
    for (size_t i = 0; i < sample->count; i++) {
        cost += varying * log(process->factor[i * sample->count + i]);
    }
    weigh_parts(self, varying, gradient);
    add_trend(self, gradient);
    add_distances(self, 2, 0, sample->shape->parameters, gradient);
    add_distances(self, 3, sample->shape->parameters, sample->shape->designs, gradient);
    return isfinite(cost + rows_dot(gradient, gradient, count)) ? cost : INFINITY;
}
