#include "choice.h"

#include "prediction.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* One process, at the shortlist's inputs. */
typedef struct {
    double *covariance; /* inputs x inputs, for an amplitude of 1. */
    double *nuggets;    /* What a run's own noise adds to its variance. */
    double *costs;      /* Of a unit of that variance. */
    bool of_failures;
} Outlook;

static double cost_of(const Process *process, const boed_shortlist *list, size_t input,
                      const Block *block, size_t lane, double *survival) {
    const Sample *sample = &process->sample;
    const double *means = block->means + lane * sample->outputs;
    const double *sds = block->sds + lane * sample->outputs;
    double cost = 0;
    if (sample->of_failures) {
        survival[input] = 1 - failure_chance(*means, *sds);
        cost = list->failure_weights[input] * fmin(survival[input], 1 - survival[input]);
    }
    for (size_t k = 0; !sample->of_failures && k < sample->outputs; k++) {
        const double error =
            output_error(&process->scales[k], means[k], sds[k]) *
            sqrt(list->weights[input * sample->shape->outputs + sample->first_output + k]);
        cost += error * error;
    }
    /* A wild guess at one input must not hide all the others. */
    return (cost < 1 ? cost : 1 + log(fmin(cost, 1e100))) / block->left[lane];
}

static bool outlook_init(Outlook *self, Arena *arena, const Process *process,
                         const boed_shortlist *list, double *survival) {
    const size_t count = list->count, runs = process->sample.count;
    const size_t dimensions = process->sample.dimensions;
    *self = (Outlook){arena_doubles(arena, count * count), arena_doubles(arena, count),
                      arena_doubles(arena, count), process->sample.of_failures};
    Arena scratch = {0};
    double *points = arena_doubles(&scratch, dimensions * count);
    double *solved = arena_doubles(&scratch, count * runs);
    double *design_row = arena_doubles(&scratch, count);
    Block block;
    const bool room = block_init(&block, &scratch, process) && !arena->failed;
    for (size_t first = 0; room && first < count; first += LANES) {
        const size_t lanes = count - first < LANES ? count - first : LANES;
        for (size_t lane = 0; lane < lanes; lane++) {
            process_scale(process, list->inputs + (first + lane) * dimensions, 0, dimensions,
                          block.points[lane]);
        }
        block_predict(&block, process, lanes);
        for (size_t lane = 0, i = first; lane < lanes; lane++, i++) {
            const double *point = block.points[lane];
            double *row = self->covariance + i * count;
            for (size_t d = 0; d < dimensions; d++) {
                points[d * count + i] = point[d];
            }
            for (size_t run = 0; run < runs; run++) {
                solved[i * runs + run] = block.solved[run * LANES + lane];
            }
            const Others earlier = {points, count, i + 1};
            process_parameter_factor(process, point, earlier, row, NULL);
            process_design_factor(process, point + process->sample.shape->parameters, earlier,
                                  design_row, NULL);
            for (size_t j = 0; j <= i; j++) {
                row[j] *= design_row[j];
            }
            self->nuggets[i] = process->nugget * row[i];
            self->costs[i] = cost_of(process, list, i, &block, lane, survival);
        }
    }
    if (room) {
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)count, (int)runs, -1, solved,
                    (int)runs, 1, self->covariance, (int)count);
    }
    for (size_t i = 0; room && i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            self->covariance[j * count + i] = self->covariance[i * count + j];
        }
    }
    arena_clear(&scratch);
    arena->failed |= !room;
    return room;
}

static double variance_of_run(const Outlook *self, size_t count, size_t input) {
    return fmax(self->covariance[input * count + input], 0) + self->nuggets[input];
}

static double worth_of(const Outlook *self, size_t count, size_t input, double *scratch) {
    const double *row = self->covariance + input * count;
    for (size_t j = 0; j < count; j++) {
        scratch[j] = row[j] * self->costs[j];
    }
    return rows_dot(row, scratch, count) / variance_of_run(self, count, input);
}

static void suppose_run(Outlook *self, size_t count, size_t input, double *scratch) {
    const double variance = variance_of_run(self, count, input);
    memcpy(scratch, self->covariance + input * count, count * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        rows_add(self->covariance + i * count, -scratch[i] / variance, scratch, count);
    }
}

boed_status choose_runs(const Process *processes, size_t count, const boed_shortlist *shortlist) {
    const boed_host *host = shortlist->host;
    const size_t inputs = shortlist->count;
    Arena arena = {0};
    Outlook *outlooks = arena_take(&arena, count, sizeof *outlooks);
    bool *taken = arena_take(&arena, inputs, sizeof *taken);
    double *survival = arena_doubles(&arena, inputs), *scratch = arena_doubles(&arena, inputs);
    for (size_t i = 0; !arena.failed && i < inputs; i++) {
        survival[i] = 1;
    }
    for (size_t p = 0; !arena.failed && p < count; p++) {
        outlook_init(&outlooks[p], &arena, &processes[p], shortlist, survival);
    }
    for (size_t pick = 0; !arena.failed && pick < shortlist->wanted; pick++) {
        if (host->cancelled(host)) {
            return arena_finish(&arena, host, BOED_CANCELLED);
        }
        size_t best = inputs;
        double most = 0;
        for (size_t i = 0; i < inputs; i++) {
            double worth = 0;
            for (size_t p = 0; !taken[i] && p < count; p++) {
                /* A run that fails teaches only that. */
                worth += worth_of(&outlooks[p], inputs, i, scratch) *
                         (outlooks[p].of_failures ? 1 : survival[i]);
            }
            if (!taken[i] && (best == inputs || worth > most)) {
                best = i;
                most = worth;
            }
        }
        taken[shortlist->chosen[pick] = best] = true;
        for (size_t p = 0; pick + 1 < shortlist->wanted && p < count; p++) {
            suppose_run(&outlooks[p], inputs, best, scratch);
        }
    }
    return arena_finish(&arena, host, BOED_OK);
}
