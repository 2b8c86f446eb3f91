/* The folder in which one run works. Functions that return false or NULL leave errno set. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <sys/types.h>

/* Makes an empty folder under TMPDIR, and returns its absolute path. */
char *scratch_new(void);
const char *scratch_parent(void);
/* Removes it with all that it holds, and never follows a link. */
void scratch_remove(const char *folder);

/* These make any subfolders that `name` needs. */
bool scratch_write(const char *folder, const char *name, const char *text, mode_t mode);
bool scratch_link(const char *folder, const char *name, const char *target);

/* Replaces `text` with the end of the file `name`. */
bool scratch_read_ending(const char *folder, const char *name, GString *text);

/* Whether the path `name` stays inside the folder that it is relative to. */
bool scratch_holds(const char *name);
