#include "runtime/model_inputs.h"

#include "base/limit.h"
#include "base/text.h"
#include "runtime/options.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_MEMBERS = 1 << 20, LISTED_NAMES = 24 };

GStrv input_names_split(const char *list) {
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    g_auto(GStrv) words = g_strsplit_set(list ? list : "", " ,\t\n", -1);
    for (char **word = words; *word; word++) {
        const size_t stem = strcspn(*word, "[");
        const size_t members = (*word)[stem] ? strtoul(*word + stem + 1, NULL, 10) : 0;
        if (**word && (members == 0 || members > MOST_MEMBERS)) {
            g_strv_builder_add(names, *word);
            continue;
        }
        for (size_t i = 1; i <= members; i++) {
            g_autofree char *name = g_strdup_printf("%.*s%zu", (int)stem, *word, i);
            g_strv_builder_add(names, name);
        }
    }
    return g_strv_builder_end(names);
}

void model_inputs_free(ModelInputs *self) {
    if (self) {
        g_strfreev(self->signature.parameter_names);
        g_strfreev(self->signature.design_names);
        g_free(self->level_names);
        g_free(self->sources);
        g_free(self);
    }
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ModelInputs, model_inputs_free)

/* The model's `list`; or without one, those of the section's names that its other list leaves. */
static GStrv own_names(const char *list, const char *other_list, char *const *names, size_t count) {
    if (list) {
        return input_names_split(list);
    }
    g_auto(GStrv) taken = input_names_split(other_list);
    g_autoptr(GStrvBuilder) rest = g_strv_builder_new();
    for (size_t i = 0; i < count; i++) {
        if (!g_strv_contains((const char *const *)taken, names[i])) {
            g_strv_builder_add(rest, names[i]);
        }
    }
    return g_strv_builder_end(rest);
}

static const char *input_name(const Signature *signature, size_t index) {
    return index < signature->parameters ? signature->parameter_names[index]
                                         : signature->design_names[index - signature->parameters];
}

static char *list_inputs(const Signature *signature) {
    const size_t count = signature->parameters + signature->designs;
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(count, LISTED_NAMES); i++) {
        g_string_append_printf(text, "%s%s", i ? ", " : "", input_name(signature, i));
    }
    if (count > LISTED_NAMES) {
        g_string_append_printf(text, " and %zu more", count - LISTED_NAMES);
    }
    return g_string_free(text, FALSE);
}

static bool refuse_missing(const ModelInputs *self, const Plugin *plugin, const Study *study,
                           const char *name, GError **error) {
    g_autofree char *wanted = list_inputs(&self->signature);
    g_autofree char *given = list_inputs(study_run_signature(study));
    const bool is_swept = study->sweep.count > 0 && g_str_equal(name, study->sweep.name);
    return refuse(error, section_place(study->document, BOED_KIND_MODEL),
                  "the model '%s' needs the input '%s', which the study %s.\n"
                  "  The model takes: %s\n  The study gives: %s",
                  plugin->common.name, excerpt(name).text,
                  is_swept ? "sweeps, and so does not give it" : "lacks", wanted, given);
}

static bool find_sources(ModelInputs *self, const Plugin *plugin, const Study *study,
                         GError **error) {
    const Signature *run = study_run_signature(study), *own = &self->signature;
    g_autoptr(GHashTable) places = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < run->parameters + run->designs; i++) {
        g_hash_table_insert(places, (char *)input_name(run, i), GSIZE_TO_POINTER(i));
    }
    bool moves = own->parameters != run->parameters || own->designs != run->designs;
    self->sources = g_new(size_t, own->parameters + own->designs + 1);
    for (size_t i = 0; i < own->parameters + own->designs; i++) {
        void *place = NULL;
        if (!g_hash_table_lookup_extended(places, input_name(own, i), NULL, &place)) {
            return refuse_missing(self, plugin, study, input_name(own, i), error);
        }
        self->sources[i] = GPOINTER_TO_SIZE(place);
        moves |= self->sources[i] != i;
        self->design_varies |= i >= own->parameters && self->sources[i] < run->parameters;
    }
    if (!moves) {
        g_clear_pointer(&self->sources, g_free);
    }
    return true;
}

static bool check_sizes(const ModelInputs *self, const Plugin *plugin, const Study *study,
                        GError **error) {
    const boed_model *model = &plugin->model;
    const struct {
        const char *section;
        size_t wanted, given;
        const char *list;
    } sizes[] = {
        {"parameters", model->parameters, self->signature.parameters, model->parameter_names},
        {"design", model->designs, self->signature.designs, model->design_names},
        {"outputs", model->outputs, self->signature.outputs, NULL}};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        if (!sizes[i].wanted || sizes[i].wanted == sizes[i].given) {
            continue;
        }
        if (sizes[i].list) {
            return fault(error, BOED_FAILED,
                         "the model '%s' has %zu as its size of [%s], but names %zu: \"%s\". Make "
                         "the two agree in its source",
                         plugin->common.name, sizes[i].wanted, sizes[i].section, sizes[i].given,
                         excerpt(sizes[i].list).text);
        }
        return refuse(error, section_place(study->document, BOED_KIND_MODEL),
                      "the model '%s' needs %zu name%s in [%s], but the study has %zu%s",
                      plugin->common.name, sizes[i].wanted, plural(sizes[i].wanted),
                      sizes[i].section, sizes[i].given,
                      study->sweep.count && i > 0 ? ", as its sweep counts them" : "");
    }
    return true;
}

ModelInputs *model_inputs_new(const Plugin *plugin, const Study *study, GError **error) {
    const Signature *run = study_run_signature(study);
    const boed_model *model = &plugin->model;
    g_autoptr(ModelInputs) self = g_new(ModelInputs, 1);
    *self = (ModelInputs){
        .signature = *run, .run_parameters = run->parameters, .run_designs = run->designs};
    Signature *own = &self->signature;
    own->parameter_names = own_names(model->parameter_names, model->design_names,
                                     run->parameter_names, run->parameters);
    own->design_names =
        own_names(model->design_names, model->parameter_names, run->design_names, run->designs);
    own->parameters = g_strv_length(own->parameter_names);
    own->designs = g_strv_length(own->design_names);

    const Space *space = &study->space;
    self->level_names = g_new0(const char *const *, own->designs + 1);
    for (size_t i = 0; i < own->designs; i++) {
        const size_t place =
            name_index(own->design_names[i], (const char *const *)space->names, space->count);
        self->level_names[i] = place < space->count ? space->level_names[place] : NULL;
    }
    return find_sources(self, plugin, study, error) && check_sizes(self, plugin, study, error)
               ? g_steal_pointer(&self)
               : NULL;
}

/* Some of another batch's runs, in the model's terms. */
typedef struct {
    boed_batch batch; /* First, so that its pointer leads back here. */
    const boed_batch *whole;
    size_t first;
} Part;

static void fail_run(const boed_batch *batch, size_t row, bool lost, const char *message) {
    const Part *self = (const Part *)batch;
    self->whole->fail_run(self->whole, row < batch->count ? self->first + row : SIZE_MAX, lost,
                          message);
}

/* Fills `values` with the model's `count` inputs from `first` on, for one of the batch's runs. */
static void gather(const ModelInputs *self, const boed_batch *batch, size_t row, size_t first,
                   size_t count, double *values) {
    const size_t parameters = self->run_parameters;
    for (size_t i = 0; i < count; i++) {
        const size_t source = self->sources[first + i];
        values[i] = source < parameters ? batch->parameters[row * parameters + source]
                                        : batch->design[source - parameters];
    }
}

/* An output does not change with a parameter that the model is not given. */
static void scatter(const ModelInputs *self, const double *slopes, size_t rows,
                    double *derivatives) {
    const size_t own = self->signature.parameters, all = self->run_parameters;
    memset(derivatives, 0, rows * all * sizeof(double));
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = 0; i < own; i++) {
            if (self->sources[i] < all) {
                derivatives[row * all + self->sources[i]] += slopes[row * own + i];
            }
        }
    }
}

static boed_status call(const boed_model *model, void *state, const boed_batch *batch,
                        const boed_jacobian *jacobian, double *derivatives) {
    return jacobian ? jacobian->evaluate(state, batch, derivatives) : model->evaluate(state, batch);
}

boed_status model_inputs_evaluate(const ModelInputs *self, const boed_model *model, void *state,
                                  const boed_batch *batch, const boed_jacobian *jacobian,
                                  double *derivatives) {
    if (!self->sources) {
        return call(model, state, batch, jacobian, derivatives);
    }
    const Signature *own = &self->signature;
    const size_t count = self->design_varies ? 1 : batch->count;
    const size_t slope_count = jacobian ? count * own->outputs * own->parameters : 0;
    g_autofree double *design = g_new(double, own->designs + 1);
    g_autofree double *parameters = g_new(double, count * own->parameters + 1);
    g_autofree double *slopes = g_new(double, slope_count + 1);
    boed_status status = BOED_OK;
    for (size_t first = 0; first < batch->count && status == BOED_OK; first += count) {
        Part part = {*batch, batch, first};
        part.batch.count = count;
        part.batch.parameters = parameters;
        part.batch.design = design;
        part.batch.outputs += first * own->outputs;
        part.batch.fail_run = fail_run;
        gather(self, batch, first, own->parameters, own->designs, design);
        for (size_t i = 0; i < count; i++) {
            gather(self, batch, first + i, 0, own->parameters, parameters + i * own->parameters);
        }
        for (size_t i = 0; i < slope_count; i++) {
            slopes[i] = NAN;
        }
        status = call(model, state, &part.batch, jacobian, slopes);
        if (jacobian) {
            scatter(self, slopes, count * own->outputs,
                    derivatives + first * own->outputs * self->run_parameters);
        }
    }
    return status;
}

bool model_inputs_share(const ModelInputs *self, const boed_series *series, void *state,
                        size_t variable) {
    if (!self->sources) {
        return series->shares(state, variable);
    }
    const Signature *own = &self->signature;
    for (size_t i = 0; i < own->parameters + own->designs; i++) {
        if (self->sources[i] == self->run_parameters + variable) {
            return i >= own->parameters && series->shares(state, i - own->parameters);
        }
    }
    return true; /* The model is not given it. */
}

boed_status model_inputs_evaluate_series(const ModelInputs *self, const boed_series *series,
                                         void *state, const boed_batch *batch, size_t length) {
    if (!self->sources) {
        return series->evaluate(state, batch, length);
    }
    const Signature *own = &self->signature;
    g_autofree double *designs = g_new(double, length * own->designs + 1);
    g_autofree double *parameters = g_new(double, batch->count * own->parameters + 1);
    for (size_t i = 0; i < length; i++) {
        const boed_batch one = {.parameters = batch->parameters,
                                .design = batch->design + i * self->run_designs};
        gather(self, &one, 0, own->parameters, own->designs, designs + i * own->designs);
    }
    for (size_t i = 0; i < batch->count; i++) {
        gather(self, batch, i, 0, own->parameters, parameters + i * own->parameters);
    }
    Part part = {*batch, batch, 0};
    part.batch.parameters = parameters;
    part.batch.design = designs;
    part.batch.fail_run = fail_run;
    return series->evaluate(state, &part.batch, length);
}
