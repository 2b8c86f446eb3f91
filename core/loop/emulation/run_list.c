#include "loop/emulation/run_list.h"

#include "base/special.h"
#include "evaluation/emulation.h"
#include "loop/emulation/measured_inputs.h"
#include "loop/search/geometry.h"
#include "runtime/random.h"

#include <math.h>

enum { ALLOWED_TRIES = 1000, FEWEST_TO_PROBE = 8, DEPTHS = 4 };

/* As a share of each range. */
static const double STANDOUT_REACH = 0.03;

RunList *run_list_new(const Study *study) {
    RunList *self = g_new(RunList, 1);
    *self = (RunList){study, g_array_new(FALSE, FALSE, sizeof(ModelInput)),
                      g_ptr_array_new_with_free_func(g_free)};
    return self;
}

void run_list_free(RunList *self) {
    if (self) {
        g_array_unref(self->inputs);
        g_ptr_array_unref(self->arrays);
        g_free(self);
    }
}

static double *keep(RunList *self, const double *values, size_t count) {
    double *copy = g_memdup2(values, count * sizeof(double));
    g_ptr_array_add(self->arrays, copy);
    return copy;
}

void run_list_add(RunList *self, const ModelInput *input) {
    const ModelInput copy = {keep(self, input->parameters, self->study->prior.count),
                             keep(self, input->design, self->study->space.count), input->step};
    g_array_append_val(self->inputs, copy);
}

/* count x dimensions points of the unit cube, with one in each of `count` slices along every axis.
 */
static double *latin_hypercube(boed_stream stream, size_t count, size_t dimensions) {
    double *points = g_new0(double, count *dimensions + 1);
    g_autofree double *uniforms = g_new(double, 2 * count + 1);
    for (size_t d = 0; d < dimensions; d++) {
        random_uniform(stream, d, uniforms, 2 * count);
        for (size_t i = 0; i < count; i++) {
            const size_t other = (size_t)(uniforms[2 * i] * (double)(i + 1));
            points[i * dimensions + d] = points[other * dimensions + d];
            points[other * dimensions + d] = ((double)i + uniforms[2 * i + 1]) / (double)count;
        }
    }
    return points;
}

/* Even steps miss a model whose action is all at one end of a range, as with a decay over a long
 * time. So the outermost of `count` points move close to the ends, and later ones closer still. */
static void probe_ends(const Domain *domain, double *points, size_t count, size_t depth) {
    const double near = 0.03 * pow(0.1, (double)depth);
    for (size_t i = 0; count >= FEWEST_TO_PROBE && i < count * domain->dimensions; i++) {
        const Variable *variable = &domain->variables[i % domain->dimensions];
        const size_t slice = (size_t)(points[i] * (double)count);
        if (variable->type == VARIABLE_RANGE || variable->type == VARIABLE_INTEGER) {
            points[i] = slice == 0           ? near / 10
                        : slice == 1         ? near
                        : slice + 1 == count ? 1 - near / 3
                                             : points[i];
        }
    }
}

/* A model may make no sense where the constraint does not hold. */
static void find_allowed(const Domain *domain, double *point, boed_stream stream, double *design) {
    for (size_t try = 0; try < ALLOWED_TRIES; try++) {
        domain_snap(domain, point);
        if (domain_design(domain, point, design)) {
            return;
        }
        random_uniform(stream, try, point, domain->dimensions);
    }
    domain_design(domain, domain->start, design);
}

/* Moves every other point near a run that stands out. A point's own place sets how far. */
static void crowd_standouts(const Training *training, const Domain *domain, double *points,
                            size_t count) {
    const size_t width = domain->dimensions;
    g_autofree double *centre = g_new(double, width);
    for (size_t i = 0; training->standout_count > 0 && i < count; i += 2) {
        domain_point(domain, training->standouts + i / 2 % training->standout_count * width,
                     centre);
        for (size_t d = 0; d < width; d++) {
            const double reach = fmin(fmin(centre[d], 1 - centre[d]), STANDOUT_REACH);
            points[i * width + d] = centre[d] + reach * (2 * points[i * width + d] - 1);
        }
    }
}

bool run_list_spread(RunList *self, const Campaign *campaign, size_t count, size_t round,
                     GError **error) {
    Study *study = campaign->study;
    const size_t width = study->prior.count, variables = study->space.count;
    g_autoptr(Domain) domain = geometry_open(study, campaign->runtime->registry, study->candidates,
                                             study->candidate_count, error);
    if (!domain) {
        return false;
    }
    g_auto(MeasuredInputs) measured = measured_inputs(campaign);
    const size_t at_rows = measured.count > 0 ? count / 4 : 0;
    const size_t steps = dataset_next_step(campaign->data) + study->batch - 1;
    const boed_stream stream =
        boed_substream(random_stream(study->seed, STREAM_EMULATOR, round), 1);
    g_autofree double *parameters = latin_hypercube(boed_substream(stream, 0), count, width);
    g_autofree double *points =
        latin_hypercube(boed_substream(stream, 1), count - at_rows, variables);
    const Emulator *emulator = campaign->emulation->emulator;
    probe_ends(domain, points, count - at_rows,
               emulator->training.count / emulator->counts.least_runs % DEPTHS);
    crowd_standouts(&emulator->training, domain, points, count - at_rows);
    g_autofree double *design = g_new(double, variables);
    for (size_t i = 0; i < count * width; i++) {
        parameters[i] = normal_quantile(parameters[i]);
    }
    prior_map(&study->prior, parameters, count, parameters);
    for (size_t i = 0; i < count; i++) {
        ModelInput input = {parameters + i * width, design, steps - i % steps};
        if (i < at_rows) {
            const Row *row = measured.rows[i * measured.count / at_rows];
            input.design = row->design;
            input.step = row->step;
        } else {
            find_allowed(domain, points + (i - at_rows) * variables, boed_substream(stream, 2 + i),
                         design);
        }
        run_list_add(self, &input);
    }
    return true;
}
