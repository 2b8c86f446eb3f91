/* The scaffold, with faults laid over it. */
#include "fault.h"

#include <boed/emulator.h>

#undef BOED_EMULATOR
#define BOED_EMULATOR(...)
#include "../../sdk/templates/emulator.c" // NOLINT(bugprone-suspicious-include)

static const double *borrowed;
static size_t fits;

static boed_status faulty_fit(void *state, const boed_runs *runs) {
    Emulator *self = state;
    const size_t width = runs->shape->parameters + runs->shape->designs;
    for (size_t i = 1; has("needs-distinct-runs") && i < runs->count; i++) {
        if (memcmp(runs->inputs, runs->inputs + i * width, width * sizeof(double)) == 0) {
            return boed_fail(runs->host, "the matrix is singular");
        }
    }
    const boed_status status = fit(self, runs);
    borrowed = runs->values;
    if (status == BOED_OK && has("keeps-state")) {
        self->means[0] += 1e-9 * (double)fits++;
    }
    if (status == BOED_OK && has("squares-values")) {
        self->means[0] += 0 * (self->means[0] * self->means[0]);
    }
    if (has("forgets-failures")) {
        self->count = self->worked;
    }
    return status;
}

static double faulty_value(const boed_query *query, double value) {
    return has("halved")                 ? value / 2
           : has("depends-on-the-batch") ? value + 1e-9 * (double)query->count
           : has("borrows-the-runs")     ? value + 1e-9 * borrowed[0]
                                         : value;
}

static double faulty_error(double error) {
    return has("overconfident") ? error / 100 : has("never-sure") ? (double)INFINITY : error;
}

static boed_status faulty_predict(void *state, const boed_query *query) {
    const Emulator *self = state;
    boed_query own = *query;
    own.design_count = has("first-design-only") ? 1 : own.design_count;
    own.errors = has("gives-no-errors") ? NULL : own.errors;
    const boed_status status = predict(state, &own);
    for (size_t i = 0; i < own.design_count * own.count * self->shape->outputs; i++) {
        own.values[i] = faulty_value(query, own.values[i]);
        if (own.errors) {
            own.errors[i] = faulty_error(own.errors[i]);
        }
    }
    return status;
}

static boed_status choose(void *state, const boed_shortlist *shortlist) {
    Emulator *self = state;
    for (size_t i = 0; i < shortlist->wanted; i++) {
        shortlist->chosen[i] = has("chooses-twice") ? 0 : i;
    }
    self->sds[0] /= has("choice-changes-the-fit") ? 2 : 1;
    return BOED_OK;
}

BOED_PLUGIN(BOED_KIND_EMULATOR, boed_emulator, .name = NAME, .summary = "A Gaussian process",
            .create = create, .destroy = destroy, .fit = faulty_fit, .predict = faulty_predict,
            .choose = choose)
