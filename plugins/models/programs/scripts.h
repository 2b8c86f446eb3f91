/* Follows scripts to the modules that they import and the files that they name, by reading their
 * text. It errs towards too many: a file that is missed would let a stale run pass. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct Scripts Scripts;

Scripts *scripts_new(void);
void scripts_free(Scripts *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scripts, scripts_free)

/* Paths are absolute. A file that is no script is passed over. */
void scripts_add_file(Scripts *self, const char *path);
void scripts_add_python(Scripts *self, const char *code);
/* A further place to look in. */
void scripts_add_folder(Scripts *self, const char *path);

/* Maps the path of each file that they lead to, to its flags of usage.h. `self` owns the table. */
GHashTable *scripts_follow(Scripts *self);

/* Whether tools make a file or folder of this name by themselves, as they do caches. */
bool name_is_derived(const char *name);
