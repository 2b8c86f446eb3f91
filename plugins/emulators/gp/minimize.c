#include "minimize.h"

#include <math.h>
#include <string.h>

enum { MEMORY = 10, SMALL_STEPS = 3, HALVINGS = 4 };

/* No number, which is a logarithm, moves further in a step. */
static const double LONGEST_STEP = 2;
/* In nats for each output: a step that gains less is small. */
static const double SMALL_GAIN = 0.1;

typedef struct {
    size_t size, steps;
    double moves[MEMORY][MOST_NUMBERS],
        changes[MEMORY][MOST_NUMBERS]; /* The latter of gradients. */
} History;

static void find_direction(const History *self, const double *gradient, double *direction) {
    const size_t size = self->size, first = self->steps > MEMORY ? self->steps - MEMORY : 0;
    double shares[MEMORY] = {0}, curvatures[MEMORY] = {0};
    double scale = 1 / sqrt(rows_dot(gradient, gradient, size) + 1e-300);
    memcpy(direction, gradient, size * sizeof(double));
    for (size_t step = self->steps; step-- > first;) {
        const size_t i = step % MEMORY;
        curvatures[i] = rows_dot(self->moves[i], self->changes[i], size);
        shares[i] = rows_dot(self->moves[i], direction, size) / curvatures[i];
        rows_add(direction, -shares[i], self->changes[i], size);
        if (step + 1 == self->steps) {
            scale = curvatures[i] / rows_dot(self->changes[i], self->changes[i], size);
        }
    }
    for (size_t d = 0; d < size; d++) {
        direction[d] *= scale;
    }
    for (size_t step = first; step < self->steps; step++) {
        const size_t i = step % MEMORY;
        rows_add(direction, shares[i] - rows_dot(self->changes[i], direction, size) / curvatures[i],
                 self->moves[i], size);
    }
}

static void remember(History *self, const double *from, const double *to, const double *before,
                     const double *after) {
    double curvature = 0;
    for (size_t d = 0; d < self->size; d++) {
        curvature += (to[d] - from[d]) * (after[d] - before[d]);
    }
    if (curvature > 1e-10) {
        const size_t i = self->steps++ % MEMORY;
        for (size_t d = 0; d < self->size; d++) {
            self->moves[i][d] = to[d] - from[d];
            self->changes[i][d] = after[d] - before[d];
        }
    }
}

double minimize(Evidence *evidence, double *numbers, size_t tries, const boed_host *host) {
    const Sample *sample = &evidence->process->sample;
    History history = {.size = FIRST_INPUT + PER_INPUT * sample->dimensions};
    const size_t bytes = history.size * sizeof(double);
    double gradient[MOST_NUMBERS] = {0}, direction[MOST_NUMBERS] = {0};
    double trial[MOST_NUMBERS] = {0}, trial_gradient[MOST_NUMBERS] = {0};
    double cost = evidence_cost(evidence, numbers, gradient);
    for (size_t small = 0; isfinite(cost) && small < SMALL_STEPS && !host->cancelled(host);) {
        find_direction(&history, gradient, direction);
        double step = 1, trial_cost = INFINITY;
        for (size_t d = 0; d < history.size; d++) {
            step = fmin(step, LONGEST_STEP / fabs(direction[d]));
        }
        for (int i = 0; i < HALVINGS && tries > 0 && !(trial_cost < cost); i++, tries--) {
            memcpy(trial, numbers, bytes);
            rows_add(trial, -step, direction, history.size);
            trial_cost = evidence_cost(evidence, trial, trial_gradient);
            step /= 4;
        }
        if (!(trial_cost < cost)) {
            break;
        }
        remember(&history, numbers, trial, gradient, trial_gradient);
        small = cost - trial_cost < SMALL_GAIN * (double)sample->outputs ? small + 1 : 0;
        cost = trial_cost;
        memcpy(numbers, trial, bytes);
        memcpy(gradient, trial_gradient, bytes);
    }
    return cost;
}
