#include "cli/workspace.h"

#include "cli/likely_runs.h"
#include "cli/print/console.h"
#include "cli/study_path.h"
#include "runtime/pool.h"
#include "store/database.h"

#include <errno.h>
#include <sys/stat.h>

enum { MOST_THREADS = 1024 };

void workspace_clear(Workspace *self) {
    campaign_free(self->campaign);
    predictor_free(self->predictor);
    runtime_free(self->runtime);
    registry_free(self->registry);
    g_free(self->data_path);
    *self = (Workspace){0};
}

char *workspace_sibling(const Workspace *self, const char *ending) {
    const char *slash = strrchr(self->study_path, '/');
    const char *name = slash ? slash + 1 : self->study_path;
    const char *dot = strrchr(name, '.');
    const char *end = dot && dot > name ? dot : name + strlen(name);
    return g_strdup_printf("%.*s%s", (int)(end - self->study_path), self->study_path, ending);
}

char *workspace_title(const Workspace *self) {
    if (!self->study_path) {
        return g_strdup(self->runtime->model->first->plugin->common.name);
    }
    g_autofree char *path = workspace_sibling(self, "");
    return g_path_get_basename(path);
}

static Document *read_example(const Workspace *self, GError **error) {
    const char *word = arguments_value(self->arguments, FLAG_MODEL);
    const char *command = self->arguments->command->name;
    if (!word) {
        refuse(error, NULL,
               "name a study file, as in: boed %s study.ini\n"
               "To start one: boed plugins formula --example > study.ini",
               command);
        return NULL;
    }
    const Plugin *model =
        registry_find(self->registry, BOED_KIND_MODEL, word, NULL, "--model", error);
    if (model && !model->model.example) {
        refuse(error, "--model", "the model '%s' has no example study, so name a study file",
               model->common.name);
    }
    if (!model || !model->model.example) {
        return NULL;
    }
    g_autofree char *name = g_strconcat(model->common.name, "'s example", NULL);
    Document *document = document_parse(model->model.example, name, error);
    if (document && !document_find(document, "model", "use")) {
        document_set(document, "model", "use", model->common.name, "--model");
    }
    return document;
}

static bool has_options(const Document *document, const char *section) {
    const Entry *use = document_find(document, section, "use");
    for (size_t i = 0; i < document->entries->len; i++) {
        const Entry *entry = document->entries->pdata[i];
        if (entry != use && g_str_equal(entry->section, section)) {
            return true;
        }
    }
    return false;
}

static bool is_same_plugin(const Workspace *self, const Plugin *plugin, const char *word,
                           const char *folder) {
    const Plugin *named =
        word && registry_is_path(word)
            ? registry_find(self->registry, plugin->kind, word, folder, NULL, NULL)
            : NULL;
    return !word || g_str_equal(named ? named->common.name : word, plugin->common.name);
}

static bool choose_plugin(const Workspace *self, Document *document, const char *folder,
                          boed_kind kind, GError **error) {
    const Flag flag = (Flag)(FLAG_MODEL + kind - KIND_FIRST);
    const char *word = arguments_value(self->arguments, flag);
    if (kind == BOED_KIND_EMULATOR && g_strcmp0(word, NO_EMULATOR) == 0) {
        document_remove(document, kind_name(kind), NULL);
        return true;
    }
    const Plugin *plugin =
        word ? registry_find(self->registry, kind, word, NULL, flag_name(flag), error) : NULL;
    if (!plugin) {
        return !word;
    }
    const char *section = kind_name(kind);
    const Entry *use = document_find(document, section, "use");
    const char *before = use ? use->value : kind_default(kind);
    if (!is_same_plugin(self, plugin, before, folder) && has_options(document, section)) {
        g_autoptr(Warnings) notice = warnings_new();
        warnings_add(notice, section, "%s %s drops the study's [%s] options, which were for %s.",
                     flag_name(flag), word, section, before);
        print_warnings(notice);
        document_remove(document, section, NULL);
    }
    document_set(document, section, "use", registry_is_path(word) ? plugin->path : word,
                 flag_name(flag));
    return true;
}

bool workspace_apply_settings(const Arguments *arguments, Document *document, GError **error) {
    for (const char *const *line = arguments_values(arguments, FLAG_SET); *line; line++) {
        if (!document_override(document, *line, error)) {
            return false;
        }
    }
    const Flag keys[] = {FLAG_PARTICLES, FLAG_BUDGET, FLAG_MAX_RUNS, FLAG_TARGET,
                         FLAG_SEED,      FLAG_STEPS,  FLAG_BATCH};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        const char *const *values = arguments_values(arguments, keys[i]);
        g_autofree char *value = keys[i] == FLAG_TARGET
                                     ? g_strjoinv(",", (char **)values)
                                     : g_strdup(arguments_value(arguments, keys[i]));
        if (*values) {
            const char *name = flag_name(keys[i]);
            g_autofree char *key = g_strdelimit(g_strdup(name + strlen("--")), "-", '_');
            document_set(document, "study", key, value, name);
        }
    }
    return true;
}

static bool apply_flags(const Workspace *self, Document *document, const char *folder,
                        GError **error) {
    for (int kind = KIND_FIRST; kind <= KIND_LAST; kind++) {
        if (!choose_plugin(self, document, folder, (boed_kind)kind, error)) {
            return false;
        }
    }
    if (!workspace_apply_settings(self->arguments, document, error)) {
        return false;
    }
    /* It asks an emulator, and runs no model. */
    if (arguments_value(self->arguments, FLAG_WANTED)) {
        const char *section = kind_name(BOED_KIND_EMULATOR);
        const Entry *use = document_find(document, section, "use");
        if (!use || g_str_equal(use->value, NO_EMULATOR)) {
            document_set(document, section, "use", USUAL_EMULATOR, "--wanted");
        }
        document_set(document, "study", "max_runs", "0", "--wanted");
    }
    return true;
}

Study *workspace_read_study(Workspace *self, const Arguments *arguments, const char *path,
                            GError **error) {
    self->arguments = arguments;
    self->study_path = path;
    self->registry = registry_new(arguments_values(arguments, FLAG_PLUGIN_PATH), error);
    if (!self->registry || (path && !check_study_path(path, error))) {
        return NULL;
    }
    g_autofree char *folder = path ? g_path_get_dirname(path) : g_strdup(".");
    g_autoptr(Document) document = path ? document_read(path, error) : read_example(self, error);
    if (!document || !apply_flags(self, document, folder, error)) {
        return NULL;
    }
    Study *study = study_new(g_steal_pointer(&document), folder, error);
    if (study) {
        const char *given = arguments_value(arguments, FLAG_DATA);
        self->data_path = g_strdup(given ? given : study->data);
        if (!self->data_path && path) {
            self->data_path = workspace_sibling(self, ".csv");
        }
    }
    return study;
}

bool workspace_threads(const Arguments *arguments, size_t *threads, GError **error) {
    *threads = pool_cores();
    return arguments_count(arguments, FLAG_THREADS, MOST_THREADS, threads, error);
}

static bool is_same_file(const char *one, const char *other) {
    struct stat first;
    struct stat second;
    if (!other) {
        return false;
    }
    if (stat(one, &first) == 0 && stat(other, &second) == 0) {
        return S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
               first.st_ino == second.st_ino;
    }
    g_autofree char *whole = g_canonicalize_filename(one, NULL);
    g_autofree char *other_whole = g_canonicalize_filename(other, NULL);
    return g_str_equal(whole, other_whole);
}

/* A file that the user named must exist, or a misspelling would silently give the prior. */
static Dataset *read_data(const Workspace *self, Study *study, GError **error) {
    const bool flagged = arguments_value(self->arguments, FLAG_DATA);
    const char *place = flagged ? "--data" : study_place(study, "data");
    if (self->data_path && is_same_file(self->data_path, self->study_path)) {
        refuse(error, place, "%s is the study itself; name a CSV file of measurements",
               self->data_path);
        return NULL;
    }
    struct stat status;
    if (self->data_path && (lstat(self->data_path, &status) == 0 || errno != ENOENT)) {
        return dataset_read(study, self->data_path, error);
    }
    if (flagged || study->data) {
        refuse(error, place,
               "there is no data file %s; check its name, or make it an empty file if nothing has "
               "been measured yet",
               self->data_path);
        return NULL;
    }
    return dataset_new(study);
}

static void say(const char *message) {
    print_note("%s", message);
}

static bool open_store(const Workspace *self, GError **error) {
    const bool keeps = self->study_path && !arguments_value(self->arguments, FLAG_NO_CACHE);
    g_autofree char *store = keeps ? workspace_sibling(self, STORE_ENDING) : NULL;
    g_autofree char *cache = keeps ? workspace_sibling(self, CACHE_ENDING) : NULL;
    predictor_expect(self->predictor, likely_runs(self->arguments, self->runtime->study));
    return predictor_open(self->predictor, &(Keeping){store, cache, say}, error);
}

void workspace_warn_after_error(const Workspace *self) {
    g_autoptr(Warnings) warnings = warnings_new();
    predictor_warn(self->predictor, predictor_total(self->predictor)->failed > 0, warnings);
    print_warnings(warnings);
}

bool workspace_open(Workspace *self, Study *study, bool with_data, GError **error) {
    size_t threads = 0;
    if (!workspace_threads(self->arguments, &threads, error)) {
        study_free(study);
        return false;
    }
    self->runtime = runtime_new(self->registry, study, threads, error);
    self->predictor = self->runtime ? predictor_new(self->runtime, error) : NULL;
    if (!self->predictor || predictor_served(self->predictor)) {
        return self->predictor != NULL;
    }
    if (!open_store(self, error)) {
        return false;
    }
    Dataset *data = with_data ? read_data(self, study, error) : dataset_new(study);
    const bool cached =
        with_data && self->study_path && !arguments_value(self->arguments, FLAG_NO_CACHE);
    g_autofree char *cache = cached ? workspace_sibling(self, CACHE_ENDING) : NULL;
    self->campaign = data ? campaign_new(self->predictor, data, cache, error) : NULL;
    return self->campaign != NULL;
}

bool workspace_run(const Arguments *arguments, bool with_data, WorkspaceAction action,
                   GError **error) {
    g_auto(Workspace) self = {0};
    Study *study = workspace_read_study(&self, arguments, arguments_operand(arguments, 0), error);
    if (!study || !workspace_open(&self, study, with_data, error)) {
        return false;
    }
    if (!self.campaign || action(&self, error)) {
        return true;
    }
    workspace_warn_after_error(&self);
    return false;
}

bool workspace_is_of(const Workspace *self, const char *path) {
    return is_same_file(path, self->study_path);
}

bool workspace_check_output(const Workspace *self, const char *path, const char *flag,
                            GError **error) {
    return workspace_check_output_of(self, self->runtime->study, path, flag, error);
}

bool workspace_check_output_of(const Workspace *self, const Study *study, const char *path,
                               const char *flag, GError **error) {
    g_autofree char *store = self->study_path ? workspace_sibling(self, STORE_ENDING) : NULL;
    const Entry *listed = document_find(study->document, "study", "candidates");
    g_autofree char *candidates =
        listed ? g_canonicalize_filename(listed->value, study->folder) : NULL;
    g_autofree char *usual_data = self->study_path ? workspace_sibling(self, ".csv") : NULL;
    const char *const own[] = {
        self->study_path, self->data_path, usual_data,
        candidates,       store,           arguments_value(self->arguments, FLAG_REPLAY)};
    for (size_t i = 0; path && i < G_N_ELEMENTS(own); i++) {
        if (is_same_file(path, own[i])) {
            return refuse(error, flag, "%s is one of the study's own files; choose another name",
                          path);
        }
    }
    return output_check(path, flag, error);
}
