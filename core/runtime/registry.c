#include "runtime/registry.h"

#include "runtime/folders.h"

struct Registry {
    char *installed;    /* The program's own folder of plugins. */
    GPtrArray *folders; /* Absolute. */
    GHashTable *files;  /* Path to Found, for those opened so far. */
};

static void found_free(void *pointer) {
    Found *found = pointer;
    plugin_free(found->plugin);
    g_free(found->path);
    g_free(found->problem);
    g_free(found);
}

static void add_folder(Registry *self, const char *folder) {
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    if (!g_ptr_array_find_with_equal_func(self->folders, absolute, g_str_equal, NULL)) {
        g_ptr_array_add(self->folders, g_steal_pointer(&absolute));
    }
}

Registry *registry_new(const char *const *folders, GError **error) {
    g_autoptr(Registry) self = g_new(Registry, 1);
    self->installed = folder_path(FOLDER_PLUGINS);
    self->folders = g_ptr_array_new_with_free_func(g_free);
    self->files = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, found_free);
    for (; folders && *folders; folders++) {
        if (!g_file_test(*folders, G_FILE_TEST_IS_DIR)) {
            refuse(error, "--plugin-path", "'%s' is not a folder", *folders);
            return NULL;
        }
        add_folder(self, *folders);
    }
    const char *variable = g_getenv("BOED_PLUGIN_PATH");
    g_auto(GStrv) listed = g_strsplit(variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
    for (char **folder = listed; *folder; folder++) {
        if (**folder) {
            add_folder(self, *folder);
        }
    }
    add_folder(self, self->installed);
    return g_steal_pointer(&self);
}

void registry_add_folders(Registry *self, const char *list, const char *start) {
    g_auto(GStrv) listed = g_strsplit(list, G_SEARCHPATH_SEPARATOR_S, -1);
    if (g_str_equal(self->folders->pdata[self->folders->len - 1], self->installed)) {
        g_ptr_array_remove_index(self->folders, self->folders->len - 1);
    }
    for (char **folder = listed; *folder; folder++) {
        g_autofree char *absolute = g_canonicalize_filename(g_strstrip(*folder), start);
        add_folder(self, absolute);
    }
    add_folder(self, self->installed);
}

void registry_free(Registry *self) {
    if (self) {
        g_free(self->installed);
        g_ptr_array_unref(self->folders);
        g_hash_table_unref(self->files);
        g_free(self);
    }
}

static Found *open_file(Registry *self, const char *path, bool trusted) {
    Found *found = g_hash_table_lookup(self->files, path);
    if (!found) {
        g_autoptr(GError) error = NULL;
        found = g_new0(Found, 1);
        found->path = g_strdup(path);
        found->plugin = trusted ? plugin_load(path, &error) : plugin_load_carefully(path, &error);
        found->problem = error ? g_strdup(error->message) : NULL;
        g_hash_table_insert(self->files, found->path, found);
    }
    return found;
}

static int by_path(const void *left, const void *right) {
    return strcmp((*(Found *const *)left)->path, (*(Found *const *)right)->path);
}

static GPtrArray *open_folder(Registry *self, const char *folder) {
    GPtrArray *all = g_ptr_array_new();
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (g_str_has_suffix(name, ".so")) {
            g_ptr_array_add(all, open_file(self, path, false));
        }
    }
    g_ptr_array_sort(all, by_path);
    return all;
}

GPtrArray *registry_list(Registry *self) {
    GPtrArray *all = g_ptr_array_new();
    for (size_t i = 0; i < self->folders->len; i++) {
        g_ptr_array_extend_and_steal(all, open_folder(self, self->folders->pdata[i]));
    }
    return all;
}

static bool answers_to(const Plugin *plugin, boed_kind kind, const char *name) {
    return plugin && (!kind || plugin->kind == kind) && g_str_equal(plugin->common.name, name);
}

/* NAME.so is tried first, which spares loading the rest. If it is broken, that is the answer: the
 * user must not get some other plugin of that name unawares. */
static const Found *search_folder(Registry *self, const char *folder, boed_kind kind,
                                  const char *name) {
    g_autofree char *path = g_strdup_printf("%s/%s.so", folder, name);
    if (g_file_test(path, G_FILE_TEST_EXISTS)) {
        const Found *found = open_file(self, path, g_str_equal(folder, self->installed));
        if (found->problem || answers_to(found->plugin, kind, name)) {
            return found;
        }
    }
    g_autoptr(GPtrArray) all = open_folder(self, folder);
    for (size_t i = 0; i < all->len; i++) {
        if (answers_to(((const Found *)all->pdata[i])->plugin, kind, name)) {
            return all->pdata[i];
        }
    }
    return NULL;
}

static const Found *search(Registry *self, boed_kind kind, const char *name) {
    const Found *found = NULL;
    for (size_t i = 0; !found && i < self->folders->len; i++) {
        found = search_folder(self, self->folders->pdata[i], kind, name);
    }
    return found;
}

static void refuse_name(Registry *self, boed_kind kind, const char *name, const char *place,
                        GError **error) {
    /* The build leaves NAME.missing, holding a package's name, for each plugin that it skipped. */
    g_autofree char *note = g_strdup_printf("%s/%s.missing", self->installed, name);
    g_autofree char *package = NULL;
    if (g_file_get_contents(note, &package, NULL, NULL)) {
        refuse(error, place, "the plugin '%s' was not built; install %s and build boed again", name,
               g_strstrip(package));
        return;
    }
    g_autoptr(GPtrArray) all = registry_list(self);
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (size_t i = 0; i < all->len; i++) {
        const Plugin *plugin = ((const Found *)all->pdata[i])->plugin;
        if (plugin && (!kind || plugin->kind == kind)) {
            g_ptr_array_add(names, (char *)plugin->common.name);
        }
    }
    g_autofree char *hint = name_hint(name, (const char *const *)names->pdata, names->len);
    refuse(error, place,
           "there is no %s '%s'%s\nFor a plugin of your own, give its path or --plugin-path.",
           kind ? kind_name(kind) : "plugin", name, hint);
}

bool registry_is_path(const char *word) {
    return strchr(word, '/') || g_str_has_suffix(word, ".so");
}

const Found *registry_locate(Registry *self, boed_kind kind, const char *word, const char *folder,
                             const char *place, GError **error) {
    const Found *found = NULL;
    if (registry_is_path(word)) {
        g_autofree char *start = g_canonicalize_filename(folder ? folder : ".", NULL);
        g_autofree char *path = g_canonicalize_filename(word, start);
        found = open_file(self, path, false);
    } else {
        found = search(self, kind, word);
        found = found ? found : search(self, 0, word);
    }
    if (!found) {
        refuse_name(self, kind, word, place, error);
    }
    return found;
}

const Plugin *registry_find(Registry *self, boed_kind kind, const char *word, const char *folder,
                            const char *place, GError **error) {
    const Found *found = registry_locate(self, kind, word, folder, place, error);
    if (!found) {
        return NULL;
    }
    if (!found->plugin) {
        refuse(error, place, "cannot load %s: %s", found->path, found->problem);
    } else if (kind && found->plugin->kind != kind) {
        refuse(error, place, "'%s' is no %s; select it with --%s", word, kind_name(kind),
               kind_name(found->plugin->kind));
    } else {
        return found->plugin;
    }
    return NULL;
}

const Plugin *registry_winner(Registry *self, const Plugin *plugin) {
    const Found *found = search(self, plugin->kind, plugin->common.name);
    return found && found->plugin ? found->plugin : plugin;
}

bool registry_is_installed(const Registry *self, const Plugin *plugin) {
    g_autofree char *folder = g_path_get_dirname(plugin->path);
    return g_str_equal(folder, self->installed);
}
