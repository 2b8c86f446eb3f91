#include "runtime/model_version.h"

#include "base/number.h"
#include "runtime/fingerprint.h"
#include "store/run_table.h"

#include <math.h>

static void add_words(GString *text, char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(text, "%s%s", text->len ? " " : "", words[i]);
    }
}

static char *input_names(const Model *model) {
    const Signature *signature = study_run_signature(model->study);
    GString *text = g_string_new(NULL);
    add_words(text, signature->parameter_names, signature->parameters);
    add_words(text, signature->design_names, signature->designs);
    add_words(text, (char *[]){"step"}, model->uses_step);
    return g_string_free(text, FALSE);
}

static char *output_names(const Study *study) {
    GString *text = g_string_new(NULL);
    add_words(text, study->signature.output_names, study->signature.outputs);
    return g_string_free(text, FALSE);
}

/* Variables go by their places, so that one may be renamed and its runs adopted. */
static char *levels_text(const Study *study) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < study->space.count; i++) {
        const Levels *levels = study->space.variables[i].named;
        for (size_t k = 0; levels && k < levels->count; k++) {
            g_string_append_printf(text, "%zu: %s\n", i + 1, levels->names[k]);
        }
    }
    if (study->sweep.count > 0) {
        g_string_append_printf(text, "sweep %zu:", study->sweep.variable + 1);
    }
    for (size_t i = 0; i < study->sweep.count; i++) {
        g_string_append_c(text, ' ');
        g_string_append(text, number_text(study->sweep.values[i]).text);
    }
    return g_string_free(text, FALSE);
}

/* An option at its default is left out, so that a plugin may gain options and keep its runs. */
static bool is_default(const boed_option *option, const OptionValue *value, const char *folder) {
    OptionValue usual = {NAN, NULL};
    const bool same = option->fallback &&
                      option_parse(option, option->fallback, folder, NULL, &usual, NULL) &&
                      (usual.number == value->number || g_str_equal(usual.text, value->text));
    g_free(usual.text);
    return same;
}

static bool is_neutral(const Plugin *plugin, const boed_option *option) {
    const char *list = plugin->model.neutral_options;
    g_auto(GStrv) names = g_strsplit(list ? list : "", " ", -1);
    return g_strv_contains((const char *const *)names, option->name);
}

static void add_options(GChecksum *sum, const Instance *model) {
    const Options *options = model->options;
    for (size_t i = 0; i < model->plugin->option_count; i++) {
        const boed_option *option = &model->plugin->options[i];
        const OptionValue *value = &options->declared[i];
        if (!value->text || is_neutral(model->plugin, option) ||
            is_default(option, value, model->setup.folder)) {
            continue;
        }
        const NumberText number = number_text(value->number);
        const bool is_text = isnan(value->number) || option->type == BOED_CHOICE;
        fingerprint_add_text(sum, option->name);
        /* A file counts by its contents, wherever it is. */
        if (option->type != BOED_FILE) {
            fingerprint_add_text(sum, is_text ? value->text : number.text);
        }
    }
    for (size_t i = 0; i < options->keys->len; i++) {
        fingerprint_add_text(sum, options->keys->pdata[i]);
        fingerprint_add_text(sum, options->values->pdata[i]);
    }
}

static bool counts(const Model *owner, const char *path) {
    const Instance *model = owner->first;
    const Plugin *plugin = model->plugin;
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        if (option->type == BOED_FILE && is_neutral(plugin, option) &&
            g_strcmp0(model->options->declared[i].text, path) == 0) {
            return false;
        }
    }
    const char *name = strrchr(path, '/');
    return !strstr(name ? name : path, STORE_ENDING) &&
           !(owner->revision && g_str_equal(path, plugin->path));
}

static void add_files(GChecksum *sum, const Model *model, WatchedFiles *files) {
    const GPtrArray *watched = model->first->watched;
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < watched->len; i++) {
        char *path = watched->pdata[i];
        if (counts(model, path) && g_hash_table_add(seen, path)) {
            watched_files_add(files, path, sum);
        }
    }
}

ModelVersion *model_version_new(const Model *model, WatchedFiles *files) {
    const Study *study = model->study;
    const boed_model *table = &model->first->plugin->model;
    ModelVersion *self = g_new(ModelVersion, 1);
    *self = (ModelVersion){.model = g_strdup(table->name),
                           .label = g_strdup(study->model_version),
                           .inputs = input_names(model),
                           .outputs = output_names(study),
                           .levels = levels_text(study),
                           .sizes = run_sizes(study, model->uses_step)};
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    /* A name that moves from [parameters] to [design] may keep its place in `inputs`. */
    const NumberText parameters = number_text((double)self->sizes.parameters);
    const char *revision = self->label ? table->revision : model->revision;
    const char *const parts[] = {self->model,   revision,        self->label, self->inputs,
                                 self->outputs, parameters.text, self->levels};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        fingerprint_add_text(sum, parts[i] ? parts[i] : "");
    }
    if (!self->label) {
        add_options(sum, model->first);
        add_files(sum, model, files);
    }
    self->key = g_strdup(g_checksum_get_string(sum));
    return self;
}
