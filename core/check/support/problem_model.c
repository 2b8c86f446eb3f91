#include "check/support/problem_model.h"

#include <boed/expressions.h>
#include <string.h>

typedef struct {
    const boed_setup *setup;
    const boed_expressions *language;
    boed_expression **expressions; /* One for each output. */
    double *values;                /* The parameters, and then the design. */
} ProblemModel;

static boed_status create(const boed_setup *setup, void **state) {
    g_assert(setup->key_count == setup->outputs);
    const size_t count = setup->parameters + setup->designs;
    ProblemModel *self = *state = g_new(ProblemModel, 1);
    *self = (ProblemModel){setup, setup->host->extension(setup->host, BOED_EXPRESSIONS),
                           g_new0(boed_expression *, setup->outputs), g_new0(double, count)};
    g_autofree const char **names = g_new(const char *, count);
    for (size_t i = 0; i < count; i++) {
        names[i] = i < setup->parameters ? setup->parameter_names[i]
                                         : setup->design_names[i - setup->parameters];
    }
    boed_status status = BOED_OK;
    for (size_t k = 0; status == BOED_OK && k < setup->outputs; k++) {
        g_assert(g_str_equal(setup->keys[k], setup->output_names[k]));
        status = self->language->compile(setup->host, setup->keys[k], setup->values[k], names,
                                         self->values, count, &self->expressions[k]);
    }
    return status;
}

static void destroy(void *state) {
    ProblemModel *self = state;
    for (size_t k = 0; k < self->setup->outputs; k++) {
        self->language->release(self->expressions[k]);
    }
    g_free(self->expressions);
    g_free(self->values);
    g_free(self);
}

static boed_status evaluate(void *state, const boed_batch *batch) {
    const ProblemModel *self = state;
    const boed_setup *setup = self->setup;
    memcpy(self->values + setup->parameters, batch->design, setup->designs * sizeof(double));
    for (size_t row = 0; row < batch->count; row++) {
        memcpy(self->values, batch->parameters + row * setup->parameters,
               setup->parameters * sizeof(double));
        for (size_t k = 0; k < setup->outputs; k++) {
            batch->outputs[row * setup->outputs + k] =
                self->language->evaluate(self->expressions[k]);
        }
    }
    return BOED_OK;
}

Plugin *problem_model_new(GError **error) {
    static const boed_option OPTIONS[] = {
        {.name = "*", .type = BOED_TEXT, .help = "OUTPUT = expression"}, {0}};
    static const boed_model TABLE = {.name = "test-problem",
                                     .summary = "The model of a problem with a known answer",
                                     .options = OPTIONS,
                                     .create = create,
                                     .destroy = destroy,
                                     .evaluate = evaluate};
    static const boed_entry ENTRY = {
        BOED_VERSION_MAJOR, BOED_VERSION_MINOR, sizeof ENTRY, BOED_KIND_MODEL, &TABLE,
        sizeof TABLE,       sizeof(boed_option)};
    return plugin_from_entry(&ENTRY, "boed check", error);
}
