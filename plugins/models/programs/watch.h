/* Tells the cache which files a program's answers depend on. Call these during `create`. */
#pragma once

#include <boed/model.h>

/* The file or the whole folder `name`, relative to the study's folder, if there is one. With a
 * script come the scripts beside it that it mentions, since it may import them. */
void watch_path(const boed_setup *setup, const char *name);

/* The files that `text` names by an absolute path or through {study_dir}; with `relative`, also
 * those that it names relative to the study's folder. */
void watch_mentions(const boed_setup *setup, const char *text, bool relative);
