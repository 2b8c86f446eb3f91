#include "runtime/precision.h"

#include "base/special.h"

#include <math.h>
#include <stdlib.h>

/* The outermost of this many quantiles lie 3.7 sd out, about as far as particles do. */
enum { QUANTILES = 4096 };

static int by_value(const void *first, const void *second) {
    const double one = *(const double *)first, other = *(const double *)second;
    return (one > other) - (one < other);
}

/* Of `count` values that lie `stride` apart. */
static void ask(const Instance *model, const char *name, const double *values, size_t count,
                size_t stride, Warnings *warnings) {
    const boed_precision *precision = instance_extension(model, BOED_PRECISION);
    if (!precision || count == 0) {
        return;
    }
    g_autofree double *sorted = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = values[i * stride];
    }
    qsort(sorted, count, sizeof *sorted, by_value);
    char message[BOED_MESSAGE_SIZE] = "";
    if (precision->alters(model->state, name, sorted, count, message)) {
        g_autofree char *topic = g_strconcat("precision ", name, NULL);
        warnings_add(warnings, topic, "%.*s", BOED_MESSAGE_SIZE - 1, message);
    }
}

static void ask_of_priors(const Instance *model, double *values, Warnings *warnings) {
    const Prior *prior = &model->study->prior;
    for (size_t p = 0; p < prior->count; p++) {
        for (size_t i = 0; i < QUANTILES; i++) {
            values[i] = prior_value(prior, p, normal_quantile(((double)i + 0.5) / QUANTILES));
        }
        ask(model, prior->names[p], values, QUANTILES, 1, warnings);
    }
    for (size_t p = 0; p < prior->model_count; p++) {
        if (!isnan(prior->fixed[p])) {
            ask(model, prior->model_names[p], &prior->fixed[p], 1, 1, warnings);
        }
    }
}

void precision_of_study(const Instance *model, Warnings *warnings) {
    if (!instance_extension(model, BOED_PRECISION)) {
        return;
    }
    const Study *study = model->study;
    const Space *space = &study->space;
    g_autofree double *values = g_new(double, QUANTILES);
    ask_of_priors(model, values, warnings);
    for (size_t v = 0; v < space->count; v++) {
        if (study->candidate_count > 0) {
            ask(model, space->names[v], study->candidates + v, study->candidate_count, space->count,
                warnings);
            continue;
        }
        for (size_t i = 0; i < QUANTILES; i++) {
            values[i] = variable_value(&space->variables[v], (double)i / (QUANTILES - 1));
        }
        ask(model, space->names[v], values, QUANTILES, 1, warnings);
    }
}

void precision_of_particles(const Instance *model, const double *values, size_t count,
                            Warnings *warnings) {
    const Prior *prior = &model->study->prior;
    for (size_t p = 0; p < prior->count; p++) {
        ask(model, prior->names[p], values + p, count, prior->count, warnings);
    }
}

void precision_of_design(const Instance *model, const double *design, size_t step,
                         Warnings *warnings) {
    const Space *space = &model->study->space;
    for (size_t v = 0; v < space->count; v++) {
        ask(model, space->names[v], design + v, 1, 1, warnings);
    }
    ask(model, "step", &(double){(double)step}, step > 0, 1, warnings);
}
