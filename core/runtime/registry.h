/* Finds plugins by name or path. It owns those that it returns. */
#pragma once

#include "runtime/plugin.h"

typedef struct Registry Registry;

/* A file in a searched folder: a plugin, or the reason that it is none. */
typedef struct {
    char *path;
    Plugin *plugin;
    char *problem;
} Found;

/* Searches `folders` (ended by NULL; may be NULL), BOED_PLUGIN_PATH, then the installed plugins. */
Registry *registry_new(const char *const *folders, GError **error);
/* Looks in these too, just before the installed plugins. They are separated by colons, and relative
 * to the folder `start`. */
void registry_add_folders(Registry *self, const char *list, const char *start);
void registry_free(Registry *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Registry, registry_free)

/* Whether `word` is a path rather than a name. */
bool registry_is_path(const char *word);
/* `word` is a name, or a path from `folder` (NULL: the working folder). A `kind` of 0 takes any.
 * `place` is where the user wrote it. */
const Plugin *registry_find(Registry *self, boed_kind kind, const char *word, const char *folder,
                            const char *place, GError **error);
/* The same file, even if it is no plugin. NULL only if no file answers to the name. */
const Found *registry_locate(Registry *self, boed_kind kind, const char *word, const char *folder,
                             const char *place, GError **error);
/* Every file, of Found, in the order of the search. Unreference the array. */
GPtrArray *registry_list(Registry *self);
/* The plugin that `plugin`'s name selects: itself, unless an earlier one hides it. */
const Plugin *registry_winner(Registry *self, const Plugin *plugin);
/* Whether it is in the program's own plugin folder. */
bool registry_is_installed(const Registry *self, const Plugin *plugin);
