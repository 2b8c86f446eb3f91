#include "runtime/runtime.h"

#include "runtime/pool.h"

typedef struct {
    Document *options;
    Instance *instance;
} AskedEstimator;

static void asked_free(void *pointer) {
    AskedEstimator *self = pointer;
    instance_free(self->instance);
    document_free(self->options);
    g_free(self);
}

const Plugin *study_plugin(const Study *study, Registry *registry, boed_kind kind, GError **error) {
    const Entry *use = document_find(study->document, kind_name(kind), "use");
    const char *word = use ? use->value : kind_default(kind);
    const char *place = section_place(study->document, kind);
    if (!word) {
        refuse(error, place,
               "the study names no %s; start its [%s] section with a line such as 'use = %s'",
               kind_name(kind), kind_name(kind),
               kind == BOED_KIND_MODEL ? "formula" : USUAL_EMULATOR);
        return NULL;
    }
    return registry_find(registry, kind, word, study->folder, place, error);
}

/* Options with no `use` count too, or a slip would cost thousands of runs. */
static bool wants_emulator(const Document *document) {
    const char *section = kind_name(BOED_KIND_EMULATOR);
    const Entry *use = document_find(document, section, "use");
    bool any = false;
    for (size_t i = 0; i < document->entries->len; i++) {
        any |= g_str_equal(((const Entry *)document->entries->pdata[i])->section, section);
    }
    return use ? !g_str_equal(use->value, NO_EMULATOR) : any;
}

static bool create(Runtime *self, boed_kind kind, const Plugin *plugin, size_t threads,
                   GError **error) {
    Document *document = self->study->document;
    if (kind == BOED_KIND_EMULATOR && self->model->stored_only &&
        !document_find(document, kind_name(kind), "use")) {
        document_set(document, kind_name(kind), "use", USUAL_EMULATOR,
                     section_place(document, BOED_KIND_MODEL));
    }
    if (!plugin && kind == BOED_KIND_EMULATOR && !wants_emulator(document)) {
        return true;
    }
    plugin = plugin ? plugin : study_plugin(self->study, self->registry, kind, error);
    if (!plugin) {
        return false;
    }
    if (kind == BOED_KIND_MODEL) {
        self->model = model_new(plugin, self->study, threads, error);
        self->instances[kind] = self->model ? self->model->first : NULL;
    } else {
        self->instances[kind] =
            instance_new(plugin, self->study, self->study->document, NULL, error);
    }
    return self->instances[kind] != NULL;
}

Runtime *runtime_new_with(Registry *registry, Study *study, size_t threads,
                          const Plugin *const plugins[KIND_LAST + 1], GError **error) {
    g_autoptr(Runtime) self = g_new0(Runtime, 1);
    self->registry = registry;
    self->study = study;
    self->asked = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, asked_free);
    const Entry *folders = document_find(study->document, "study", "plugin_path");
    if (folders) {
        registry_add_folders(registry, folders->value, study->folder);
    }
    pool_set_threads(threads);
    for (int kind = KIND_FIRST; kind <= KIND_LAST; kind++) {
        if (!create(self, (boed_kind)kind, plugins[kind], threads, error)) {
            return NULL;
        }
    }
    self->model->runner.host = &self->instances[BOED_KIND_EXECUTOR]->host;
    return g_steal_pointer(&self);
}

Runtime *runtime_new(Registry *registry, Study *study, size_t threads, GError **error) {
    static const Plugin *const NONE[KIND_LAST + 1] = {0};
    return runtime_new_with(registry, study, threads, NONE, error);
}

void runtime_free(Runtime *self) {
    if (!self) {
        return;
    }
    g_hash_table_unref(self->asked);
    model_free(self->model);
    for (int kind = BOED_KIND_MODEL + 1; kind <= KIND_LAST; kind++) {
        instance_free(self->instances[kind]);
    }
    study_free(self->study);
    g_free(self);
}

GPtrArray *runtime_asked_plugins(const Runtime *self) {
    GPtrArray *plugins = g_ptr_array_new();
    g_autoptr(GList) keys = g_list_sort(g_hash_table_get_keys(self->asked), (GCompareFunc)strcmp);
    for (const GList *key = keys; key; key = key->next) {
        const AskedEstimator *asked = g_hash_table_lookup(self->asked, key->data);
        g_ptr_array_add(plugins, (void *)asked->instance->plugin);
    }
    return plugins;
}

static Instance *create_estimator(Runtime *self, const char *name, const Document *options,
                                  GError **error) {
    const Plugin *plugin = registry_find(self->registry, BOED_KIND_ESTIMATOR, name,
                                         self->study->folder, options->name, error);
    return plugin ? instance_new(plugin, self->study, options, NULL, error) : NULL;
}

Instance *runtime_estimator(Runtime *self, const char *name, const char *const *options,
                            GError **error) {
    g_autofree char *joined = options ? g_strjoinv("\n", (char **)options) : NULL;
    g_autofree char *key = g_strconcat(name, "\n", joined, NULL);
    AskedEstimator *asked = g_hash_table_lookup(self->asked, key);
    if (asked) {
        return asked->instance;
    }
    const char *place = instance_place(self->instances[BOED_KIND_ESTIMATOR], NULL);
    g_autoptr(Document) document = document_parse("", place, NULL);
    for (; options && options[0] && options[1]; options += 2) {
        document_set(document, kind_name(BOED_KIND_ESTIMATOR), options[0], options[1], place);
    }
    Instance *instance = create_estimator(self, name, document, error);
    if (instance) {
        asked = g_new(AskedEstimator, 1);
        *asked = (AskedEstimator){g_steal_pointer(&document), instance};
        g_hash_table_insert(self->asked, g_steal_pointer(&key), asked);
    }
    return instance;
}
