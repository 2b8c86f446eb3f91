#include "tuning.h"

#include "minimize.h"

#include <math.h>

enum { FIRST_TRIES = 50, LATER_TRIES = 25 };

/* In noise sds: errors below this are all equally good. */
static const double NEGLIGIBLE = 0.03;

static Kernel first_kernel(const Sample *sample) {
    Kernel kernel = {.smoothness = SMOOTH, .numbers = {[NUGGET] = -10, [KNEE] = -3}};
    for (size_t d = 0; d < sample->dimensions; d++) {
        kernel.numbers[FIRST_INPUT + d * PER_INPUT + LENGTH] = log((double)sample->dimensions) / 2;
    }
    return kernel;
}

/* Minus the log density, in the user's units, of each run given the others. The tails are those of
 * Student's t, so that no single run decides. */
static double held_out_cost(const Process *process) {
    const Sample *sample = &process->sample;
    double cost = 0;
    for (size_t k = 0; k < sample->outputs; k++) {
        const OutputScale *scale = &process->scales[k];
        for (size_t i = 0; process->variance[k] > 0 && i < sample->count; i++) {
            const size_t at = k * sample->count + i;
            double variance = 0;
            const double guess =
                process->means[k] + process->centred[at] - process_miss(process, k, i, &variance);
            const double sd =
                hypot(output_error(scale, guess, sqrt(variance)), NEGLIGIBLE * sample->noise[at]);
            const double score = (output_unscaled(scale, guess) - sample->values[at]) / sd;
            cost += log(sd) + 5 * log(hypot(1, score / 2));
        }
    }
    return isnan(cost) ? INFINITY : cost;
}

typedef struct {
    Evidence evidence;
    const boed_host *host;
    Kernel *best;
    double least;
} Contest;

static void enter(Contest *self, Kernel kernel, size_t tries) {
    Process *process = self->evidence.process;
    self->evidence.kernel = kernel;
    if (isfinite(minimize(&self->evidence, kernel.numbers, tries, self->host)) &&
        process_condition(process, &kernel, NULL)) {
        const double cost = held_out_cost(process);
        if (cost < self->least) {
            self->least = cost;
            *self->best = kernel;
        }
    }
}

/* A knee far below the largest value is too far to reach by small steps. */
static Kernel bend(Evidence *evidence, Kernel kernel) {
    static const double KNEES[] = {-1, -3, -6, -12, -30, -100, -600};
    double gradient[MOST_NUMBERS], least = INFINITY, best = KNEES[0];
    kernel.bent = true;
    evidence->kernel = kernel;
    for (size_t i = 0; i < sizeof KNEES / sizeof *KNEES; i++) {
        kernel.numbers[KNEE] = KNEES[i];
        const double cost = evidence_cost(evidence, kernel.numbers, gradient);
        if (!(cost < least)) {
            break;
        }
        least = cost;
        best = KNEES[i];
    }
    kernel.numbers[KNEE] = best;
    return kernel;
}

static Kernel roughen(Kernel kernel, size_t dimensions) {
    kernel.smoothness = ROUGH;
    for (size_t d = 0; d < dimensions; d++) {
        kernel.numbers[FIRST_INPUT + d * PER_INPUT + LENGTH] += 1;
    }
    return kernel;
}

bool tune(const Sample *sample, const boed_host *host, Kernel *best) {
    Arena arena = {0};
    Process process;
    Contest contest = {.host = host, .best = best, .least = INFINITY};
    const Kernel first = *best = first_kernel(sample);
    if (process_init(&process, &arena, sample) &&
        evidence_init(&contest.evidence, &arena, &process)) {
        enter(&contest, first, FIRST_TRIES);
        enter(&contest, bend(&contest.evidence, first), FIRST_TRIES);
        enter(&contest, roughen(*best, sample->dimensions), LATER_TRIES);
    }
    arena_clear(&arena);
    return !arena.failed;
}
