#include "cli/saved_run.h"

#include "base/file.h"
#include "base/number.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

bool saved_run_check(const char *folder, GError **error) {
    if (!folder) {
        return true;
    }
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    if (listing && g_dir_read_name(listing)) {
        return refuse(error, "--out", "%s already holds files; name a new or empty folder", folder);
    }
    g_autofree char *existing = g_canonicalize_filename(folder, NULL);
    while (!g_file_test(existing, G_FILE_TEST_EXISTS)) {
        char *parent = g_path_get_dirname(existing);
        g_free(existing);
        existing = parent;
    }
    if (!g_file_test(existing, G_FILE_TEST_IS_DIR)) {
        return refuse(error, "--out", "%s is a file; name a new or empty folder", existing);
    }
    return access(existing, W_OK) == 0 ||
           refuse(error, "--out", "cannot write in %s; name another folder", existing);
}

bool saved_run_make_folder(const char *folder, GError **error) {
    return g_mkdir_with_parents(folder, 0777) == 0 ||
           fault(error, BOED_FAILED, "cannot make the folder %s: %s", folder, g_strerror(errno));
}

bool saved_run_write_file(const char *folder, const char *name, const char *text, GError **error) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return file_write(path, text, strlen(text), error);
}

/* Both must be absolute. */
static char *relative_path(const char *from, const char *to) {
    g_auto(GStrv) source = g_strsplit(from + 1, "/", -1);
    g_auto(GStrv) target = g_strsplit(to + 1, "/", -1);
    size_t shared = 0;
    while (source[shared] && g_strcmp0(source[shared], target[shared]) == 0) {
        shared++;
    }
    /* Folders with only the root in common will hardly be moved together. */
    if (shared == 0) {
        return g_strdup(to);
    }
    GString *path = g_string_new(source[shared] ? ".." : ".");
    for (size_t i = shared; source[i] && source[i + 1]; i++) {
        g_string_append(path, "/..");
    }
    for (size_t i = shared; target[i]; i++) {
        g_string_append_printf(path, "/%s", target[i]);
    }
    return g_string_free(path, FALSE);
}

/* So that the saved study needs no flag, and does not change with a later version's defaults. */
static void pin_plugins(const Runtime *runtime, Document *document) {
    for (int kind = KIND_FIRST; kind <= KIND_LAST; kind++) {
        if (!runtime->instances[kind]) {
            continue;
        }
        const Plugin *plugin = runtime->instances[kind]->plugin;
        /* An installed executor changes no digit, and the next machine may not have it. */
        if (kind == BOED_KIND_EXECUTOR && registry_is_installed(runtime->registry, plugin)) {
            continue;
        }
        g_autofree char *use = registry_is_installed(runtime->registry, plugin)
                                   ? g_strdup(plugin->common.name)
                                   : relative_path(runtime->study->folder, plugin->path);
        document_set(document, kind_name(plugin->kind), "use", use, document->name);
    }
}

/* An estimator may ask for others by name, and the saved study must find those too. */
static void pin_asked_plugins(const Runtime *runtime, Document *document) {
    g_autoptr(GPtrArray) asked = runtime_asked_plugins(runtime);
    for (size_t i = 0; i < asked->len; i++) {
        const Plugin *plugin = asked->pdata[i];
        if (registry_is_installed(runtime->registry, plugin)) {
            continue;
        }
        g_autofree char *folder = g_path_get_dirname(plugin->path);
        g_autofree char *path = relative_path(runtime->study->folder, folder);
        const Entry *before = document_find(document, "study", "plugin_path");
        g_auto(GStrv) listed = g_strsplit(before ? before->value : "", ":", -1);
        if (!g_strv_contains((const char *const *)listed, path)) {
            g_autofree char *list = g_strjoin(":", path, before ? before->value : NULL, NULL);
            document_set(document, "study", "plugin_path", list, document->name);
        }
    }
}

static char *saved_study(const Runtime *runtime, const char *folder, const double *truth,
                         GError **error) {
    const Study *study = runtime->study;
    g_autofree char *original = document_to_text(study->document);
    g_autoptr(Document) document = document_parse(original, "study.ini", error);
    g_autofree char *here = realpath(folder, NULL);
    g_autofree char *there = realpath(study->folder, NULL);
    if (!document) {
        return NULL;
    }
    g_autofree char *back = here && there ? relative_path(here, there) : g_strdup(study->folder);
    pin_plugins(runtime, document);
    pin_asked_plugins(runtime, document);
    document_set(document, "study", "folder", back, document->name);
    document_set(document, "study", "data", "study.csv", document->name);
    if (truth) {
        document_remove(document, "truth", NULL);
    }
    for (size_t p = 0; truth && p < study->prior.count; p++) {
        document_set(document, "truth", study->prior.names[p], number_text(truth[p]).text,
                     document->name);
    }
    return document_to_text(document);
}

bool saved_run_write_study(const Workspace *workspace, const char *folder, const double *truth,
                           GError **error) {
    const Runtime *runtime = workspace->runtime;
    if (!saved_run_make_folder(folder, error)) {
        return false;
    }
    g_autofree char *study = saved_study(runtime, folder, truth, error);
    g_autofree char *data =
        dataset_to_csv(workspace->campaign->data, runtime->study, runtime->model->uses_step);
    return study && saved_run_write_file(folder, "study.csv", data, error) &&
           saved_run_write_file(folder, "study.ini", study, error);
}
