#include "prediction.h"

#include <math.h>
#include <string.h>

enum {
    /* An error is corrected by how well this many of the nearest runs are predicted. */
    WITNESSES = 10,
    PARTICLES_A_TASK = 8 * LANES,
    /* Designs are taken in groups whose weights are about this many numbers. */
    HELD_WEIGHTS = 1 << 16
};

/* The correction counts the process's own word as this many runs, and shrinks no variance more. */
static const double OWN_WORD = 2, LEAST_CORRECTION = 0.7;
/* With this many runs for each input and two more, the error is doubled. */
static const double FLATTERING_RUNS = 8;

bool block_init(Block *self, Arena *arena, const Process *process) {
    const size_t runs = process->sample.count, outputs = process->sample.outputs;
    self->solved = arena_doubles(arena, runs * LANES);
    self->means = arena_doubles(arena, LANES * outputs);
    self->sds = arena_doubles(arena, LANES * outputs);
    self->row = arena_doubles(arena, runs);
    self->design_row = arena_doubles(arena, runs);
    return !arena->failed;
}

/* The most correlated runs, from a row of the kernel. */
static size_t find_witnesses(const Process *process, const double *row, size_t *witnesses) {
    double closeness[WITNESSES];
    size_t count = 0;
    for (size_t run = 0; run < process->sample.count; run++) {
        const double own = row[run] / process->sizes[run];
        if (count == WITNESSES && own <= closeness[count - 1]) {
            continue;
        }
        size_t place = count < WITNESSES ? count++ : count - 1;
        for (; place > 0 && closeness[place - 1] < own; place--) {
            closeness[place] = closeness[place - 1];
            witnesses[place] = witnesses[place - 1];
        }
        closeness[place] = own;
        witnesses[place] = run;
    }
    return count;
}

/* The ratio of seen to predicted squared error. One kernel cannot suit all of a model. */
static double correction(const Process *process, size_t output, const size_t *witnesses,
                         size_t count) {
    if (process->sample.of_failures) {
        return 1;
    }
    double sum = OWN_WORD;
    for (size_t i = 0; process->variance[output] > 0 && i < count; i++) {
        double variance = 0;
        const double miss = process_miss(process, output, witnesses[i], &variance);
        sum += miss * miss / variance;
    }
    /* The kernel was fitted to these same runs, which flatters it while they are few. */
    const double fewness =
        FLATTERING_RUNS * (double)(process->sample.dimensions + 2) / (double)process->sample.count;
    return pow(1 + fewness * fewness, 2) * fmax(sum / (OWN_WORD + (double)count), LEAST_CORRECTION);
}

void block_predict(Block *self, const Process *process, size_t count) {
    const size_t runs = process->sample.count, outputs = process->sample.outputs;
    memset(self->solved, 0, runs * LANES * sizeof(double));
    for (size_t lane = 0; lane < count; lane++) {
        const double *point = self->points[lane];
        process_parameter_factor(process, point, process_runs(process), self->row, NULL);
        process_design_factor(process, point + process->sample.shape->parameters,
                              process_runs(process), self->design_row, NULL);
        for (size_t i = 0; i < runs; i++) {
            self->solved[i * LANES + lane] = self->row[i] *= self->design_row[i];
        }
        size_t witnesses[WITNESSES];
        const size_t found = find_witnesses(process, self->row, witnesses);
        for (size_t k = 0; k < outputs; k++) {
            self->means[lane * outputs + k] =
                process->means[k] + rows_dot(self->row, process->weights + k * runs, runs);
            self->sds[lane * outputs + k] =
                process->variance[k] * correction(process, k, witnesses, found);
        }
    }
    rows_solve(process->factor, runs, self->solved);
    for (size_t lane = 0; lane < count; lane++) {
        const double prior = process_prior_variance(process, self->points[lane]);
        double explained = 0;
        for (size_t i = 0; i < runs; i++) {
            explained += self->solved[i * LANES + lane] * self->solved[i * LANES + lane];
        }
        self->left[lane] = fmax(prior - explained, 0) + process->nugget * prior;
        for (size_t k = 0; k < outputs; k++) {
            self->sds[lane * outputs + k] = sqrt(self->sds[lane * outputs + k] * self->left[lane]);
        }
    }
}

double failure_chance(double mean, double sd) {
    return sd > 0 ? erfc(-mean / sd * M_SQRT1_2) / 2 : mean > 0;
}

/* A query at some of its designs. */
typedef struct {
    const Process *process;
    const boed_query *query;
    size_t first_design, designs;
    size_t first_output, end_output; /* Those of the process's that are wanted. */
    double *points;                  /* designs x MOST_INPUTS: their scaled numbers. */
    double *weights; /* designs x outputs x runs: the process's, times each design's factor. */
    Block *blocks;   /* One for each worker. */
} Work;

static void find_values(const Work *self, size_t particle, double *row) {
    const Process *process = self->process;
    const Sample *sample = &process->sample;
    const size_t parameters = sample->shape->parameters;
    const double *weights = self->weights;
    double point[MOST_INPUTS];
    process_scale(process, self->query->parameters + particle * parameters, 0, parameters, point);
    process_parameter_factor(process, point, process_runs(process), row, NULL);
    for (size_t design = 0; design < self->designs; design++) {
        const size_t run = (self->first_design + design) * self->query->count + particle;
        for (size_t k = self->first_output; k < self->end_output; k++, weights += sample->count) {
            const double mean = process->means[k] + rows_dot(row, weights, sample->count);
            if (sample->of_failures) {
                self->query->failures[run] = mean > 0;
            } else {
                self->query->values[run * sample->shape->outputs + sample->first_output + k] =
                    output_unscaled(&process->scales[k], mean);
            }
        }
    }
}

/* Runs that all share one value of an input say nothing of any other value. */
static bool is_untried(const Process *process, const double *point) {
    const size_t runs = process->sample.count;
    for (size_t d = 0; d < process->sample.dimensions; d++) {
        const double *tried = process->points + d * runs;
        size_t same = 1;
        while (same < runs && tried[same] == tried[0]) {
            same++;
        }
        if (same == runs && point[d] != tried[0]) {
            return true;
        }
    }
    return false;
}

static void find_errors(const Work *self, size_t design, size_t first, size_t count, Block *block) {
    const Process *process = self->process;
    const Sample *sample = &process->sample;
    const boed_shape *shape = sample->shape;
    for (size_t lane = 0; lane < count; lane++) {
        process_scale(process, self->query->parameters + (first + lane) * shape->parameters, 0,
                      shape->parameters, block->points[lane]);
        memcpy(block->points[lane] + shape->parameters, self->points + design * MOST_INPUTS,
               shape->designs * sizeof(double));
    }
    block_predict(block, process, count);
    for (size_t lane = 0; lane < count; lane++) {
        const size_t run = (self->first_design + design) * self->query->count + first + lane;
        const double *means = block->means + lane * sample->outputs;
        const double *sds = block->sds + lane * sample->outputs;
        if (sample->of_failures) {
            self->query->failures[run] = failure_chance(*means, *sds);
            continue;
        }
        const bool untried = is_untried(process, block->points[lane]);
        for (size_t k = self->first_output; k < self->end_output; k++) {
            self->query->errors[run * shape->outputs + sample->first_output + k] =
                untried ? INFINITY : output_error(&process->scales[k], means[k], sds[k]);
        }
    }
}

static void do_task(void *context, size_t task, size_t worker) {
    const Work *self = context;
    const size_t first = task * PARTICLES_A_TASK, left = self->query->count - first;
    const size_t end = first + (left < PARTICLES_A_TASK ? left : PARTICLES_A_TASK);
    for (size_t particle = first; particle < end; particle++) {
        find_values(self, particle, self->blocks[worker].row);
    }
    for (size_t design = 0; self->query->errors && design < self->designs; design++) {
        for (size_t i = first; i < end; i += LANES) {
            find_errors(self, design, i, end - i < LANES ? end - i : LANES, &self->blocks[worker]);
        }
    }
}

static void prepare_designs(Work *self) {
    const Process *process = self->process;
    const Sample *sample = &process->sample;
    const boed_shape *shape = sample->shape;
    double *row = self->blocks[0].row, *weights = self->weights;
    for (size_t design = 0; design < self->designs; design++) {
        double *point = self->points + design * MOST_INPUTS;
        process_scale(process,
                      self->query->designs + (self->first_design + design) * shape->designs,
                      shape->parameters, shape->designs, point);
        process_design_factor(process, point, process_runs(process), row, NULL);
        for (size_t k = self->first_output; k < self->end_output; k++, weights += sample->count) {
            for (size_t i = 0; i < sample->count; i++) {
                weights[i] = row[i] * process->weights[k * sample->count + i];
            }
        }
    }
}

/* How many of the sample's outputs come before this one of the model's. */
static size_t place_of(const Sample *sample, size_t output) {
    const size_t before = output > sample->first_output ? output - sample->first_output : 0;
    return before < sample->outputs ? before : sample->outputs;
}

boed_status process_predict(const Process *self, const boed_query *query) {
    const boed_host *host = query->host;
    size_t first = 0, end = self->sample.outputs;
    if (!self->sample.of_failures && query->output_count > 0) {
        first = place_of(&self->sample, query->first_output);
        end = place_of(&self->sample, query->first_output + query->output_count);
    }
    if (first == end) {
        return BOED_OK;
    }
    const size_t width = (end - first) * self->sample.count;
    const size_t fitting = HELD_WEIGHTS / width + 1;
    const size_t group = fitting < query->design_count ? fitting : query->design_count;
    const size_t tasks = (query->count + PARTICLES_A_TASK - 1) / PARTICLES_A_TASK;
    const size_t workers = tasks < host->threads ? tasks : host->threads;
    Arena arena = {0};
    Work work = {.process = self,
                 .query = query,
                 .first_output = first,
                 .end_output = end,
                 .points = arena_doubles(&arena, group * MOST_INPUTS),
                 .weights = arena_doubles(&arena, group * width),
                 .blocks = arena_take(&arena, workers, sizeof(Block))};
    for (size_t i = 0; !arena.failed && i < workers; i++) {
        block_init(&work.blocks[i], &arena, self);
    }
    for (; !arena.failed && work.first_design < query->design_count; work.first_design += group) {
        if (host->cancelled(host)) {
            return arena_finish(&arena, host, BOED_CANCELLED);
        }
        const size_t left = query->design_count - work.first_design;
        work.designs = left < group ? left : group;
        prepare_designs(&work);
        host->parallel(tasks, workers, do_task, &work);
    }
    return arena_finish(&arena, host, BOED_OK);
}
