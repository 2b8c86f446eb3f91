#include "runtime/instance.h"

#include "base/special.h"
#include "runtime/interrupt.h"
#include "runtime/pool.h"
#include "runtime/progress.h"
#include "runtime/random.h"
#include "runtime/thread.h"

#include <math.h>

static double host_number(const boed_host *host, const char *option) {
    const OptionValue *value = options_find(instance_of(host)->options, option);
    return value ? value->number : NAN;
}

static const char *host_text(const boed_host *host, const char *option) {
    const OptionValue *value = options_find(instance_of(host)->options, option);
    return value ? value->text : NULL;
}

/* The status, which decides the wording, is not known until the plugin returns. */
#define UNWORDED g_quark_from_static_string("boed-unworded")

static void host_explain(const boed_host *host, const char *key, const char *message) {
    Instance *self = instance_of(host);
    g_autofree char *text = g_utf8_make_valid(message, -1);
    g_clear_error(&self->error);
    if (key) {
        refuse(&self->error, instance_place(self, key), "%s", text);
    } else {
        g_set_error_literal(&self->error, UNWORDED, 0, text);
    }
}

static void host_warn(const boed_host *host, const char *topic, const char *message) {
    const Instance *self = instance_of(host);
    g_autofree char *own = g_strdup_printf("%s %s", self->plugin->common.name, topic);
    warnings_add(self->warnings, own, "%s", message);
}

static void host_progress(const boed_host *host, double fraction) {
    progress_report(instance_of(host), fraction);
}

static bool host_cancelled(const boed_host *host) {
    (void)host;
    return interrupt_requested();
}

static void host_watch(const boed_host *host, const char *path) {
    g_ptr_array_add(instance_of(host)->watched, g_strdup(path));
}

static boed_status compile(const boed_host *host, const char *key, const char *text,
                           const char *const *names, double *values, size_t count,
                           boed_expression **expression) {
    Instance *instance = instance_of(host);
    GError *error = NULL;
    *expression = expression_new_with(instance->study->vocabulary, text, names, values, count,
                                      instance_place(instance, key), &error);
    return instance_relay(instance, error);
}

static void write_hint(const char *word, const char *const *names, size_t count, char *hint,
                       size_t hint_size) {
    g_autofree char *text = name_hint(word, names, count);
    g_strlcpy(hint, text, hint_size);
}

static const boed_expressions LANGUAGE = {.size = sizeof(boed_expressions),
                                          .compile = compile,
                                          .evaluate = expression_evaluate,
                                          .uses = expression_uses,
                                          .release = expression_free,
                                          .hint = write_hint,
                                          .bad_index = expression_bad_index};

static const void *host_extension(const boed_host *host, const char *name) {
    (void)host;
    return g_str_equal(name, BOED_EXPRESSIONS) ? &LANGUAGE : NULL;
}

static boed_host make_host(void) {
    return (boed_host){.size = sizeof(boed_host),
                       .number = host_number,
                       .text = host_text,
                       .explain = host_explain,
                       .warn = host_warn,
                       .progress = host_progress,
                       .cancelled = host_cancelled,
                       .watch = host_watch,
                       .uniform = random_uniform,
                       .normal = random_normal,
                       .normal_quantile = normal_quantile,
                       .threads = pool_threads(),
                       .parallel = pool_loop,
                       .extension = host_extension};
}

static boed_setup make_setup(const Instance *self, const Study *study, const Instance *first) {
    const Signature signature =
        self->inputs ? self->inputs->signature : study_method_signature(study);
    return (boed_setup){.size = sizeof(boed_setup),
                        .host = &self->host,
                        .parameters = signature.parameters,
                        .designs = signature.designs,
                        .outputs = signature.outputs,
                        .parameter_names = (const char *const *)signature.parameter_names,
                        .design_names = (const char *const *)signature.design_names,
                        .output_names = (const char *const *)signature.output_names,
                        .folder = study->folder,
                        .key_count = self->options->keys->len,
                        .keys = (const char *const *)self->options->keys->pdata,
                        .values = (const char *const *)self->options->values->pdata,
                        .first = first ? first->state : NULL,
                        .level_names =
                            self->inputs ? self->inputs->level_names : study->space.level_names};
}

static void watch_own_files(Instance *self) {
    host_watch(&self->host, self->plugin->path);
    for (size_t i = 0; i < self->plugin->option_count; i++) {
        if (self->plugin->options[i].type == BOED_FILE && self->options->declared[i].text) {
            host_watch(&self->host, self->options->declared[i].text);
        }
    }
}

Instance *instance_new(const Plugin *plugin, const Study *study, const Document *document,
                       const Instance *first, GError **error) {
    g_autoptr(Instance) self = g_new(Instance, 1);
    *self = (Instance){.host = make_host(),
                       .plugin = plugin,
                       .study = study,
                       .document = document,
                       .options = options_new(plugin, document, study->folder, error),
                       .warnings = warnings_new(),
                       .watched = g_ptr_array_new_with_free_func(g_free)};
    if (!self->options) {
        return NULL;
    }
    if (plugin->kind == BOED_KIND_MODEL) {
        self->inputs = model_inputs_new(plugin, study, error);
        if (!self->inputs) {
            return NULL;
        }
    }
    self->setup = make_setup(self, study, first);
    watch_own_files(self);
    if (plugin->common.create &&
        !instance_result(self, plugin->common.create(&self->setup, &self->state), error)) {
        return NULL;
    }
    return g_steal_pointer(&self);
}

void instance_free(Instance *self) {
    if (!self) {
        return;
    }
    if (self->state && self->plugin->common.destroy) {
        self->plugin->common.destroy(self->state);
    }
    model_inputs_free(self->inputs);
    options_free(self->options);
    warnings_free(self->warnings);
    g_ptr_array_unref(self->watched);
    g_clear_error(&self->error);
    g_free(self);
}

bool instance_result(Instance *self, boed_status status, GError **error) {
    g_autoptr(GError) cause = g_steal_pointer(&self->error);
    thread_prepare(); /* The plugin may have changed this thread's locale. */
    if (status == BOED_OK) {
        return true;
    }
    /* A plugin that stops when asked has not failed, and one that Ctrl-C broke is not to blame. */
    if (!interrupt_check(error)) {
        return false;
    }
    if (status < BOED_OK || status > BOED_EXHAUSTED) {
        status = BOED_FAILED;
    }
    if (cause && cause->domain == FAULT) {
        return fault(error, status, "%s", cause->message);
    }
    const char *kind = kind_name(self->plugin->kind);
    const char *name = self->plugin->common.name;
    if (status == BOED_INVALID) {
        return refuse(error, instance_place(self, NULL), "%s '%s': %s", kind, name,
                      cause ? cause->message : "it refuses this study, and does not say why");
    }
    return fault(error, status, "the %s '%s' failed: %s", kind, name,
                 cause ? cause->message : "it does not say why");
}

boed_status instance_relay(Instance *self, GError *error) {
    if (!error) {
        return BOED_OK;
    }
    g_clear_error(&self->error);
    self->error = error;
    return (boed_status)error->code;
}

const char *instance_place(const Instance *self, const char *key) {
    const boed_kind kind = self->plugin->kind;
    const Entry *entry = key ? document_find(self->document, kind_name(kind), key) : NULL;
    return entry ? entry->place : section_place(self->document, kind);
}

const void *instance_extension(const Instance *self, const char *name) {
    const CommonTable *table = &self->plugin->common;
    return table->extension ? table->extension(self->state, name) : NULL;
}

boed_status instance_evaluate(const Instance *self, const boed_batch *batch, double *derivatives) {
    const boed_jacobian *jacobian = derivatives ? instance_extension(self, BOED_JACOBIAN) : NULL;
    return model_inputs_evaluate(self->inputs, &self->plugin->model, self->state, batch, jacobian,
                                 derivatives);
}

const boed_series *instance_series(const Instance *self) {
    const boed_series *series = instance_extension(self, BOED_SERIES);
    return series && series->size >= sizeof *series && !self->inputs->design_varies ? series : NULL;
}

boed_status instance_evaluate_series(const Instance *self, const boed_batch *batch, size_t length) {
    return model_inputs_evaluate_series(self->inputs, instance_series(self), self->state, batch,
                                        length);
}
