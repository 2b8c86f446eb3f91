/* Tells the host which files a program's answers depend on. Use it during `create`. */
#pragma once

#include <boed/model.h>
#include <glib.h>

typedef struct Watch Watch;

/* NULL for any but the first instance, and the functions below then do nothing. */
Watch *watch_new(const boed_setup *setup);
/* Adds what the scripts among the files import or name, tells the host, and frees it. */
void watch_finish(Watch *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Watch, watch_finish)

/* The file or the whole folder `name`, relative to the study's folder, if there is one. */
void watch_path(Watch *self, const char *name);

/* The files that `text` names by an absolute path or through {study_dir}; with `relative`, also
 * those that it names relative to the study's folder. */
void watch_mentions(Watch *self, const char *text, bool relative);
