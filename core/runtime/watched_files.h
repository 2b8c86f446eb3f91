/* Notices when the files that a model depends on change while it runs. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    GArray *files;
    char *changed; /* The first file that was seen to be written, or NULL. */
} WatchedFiles;

WatchedFiles *watched_files_new(void);
void watched_files_free(WatchedFiles *self);

/* Also adds the file's contents to `sum`, but not its name, since a study may move. */
void watched_files_add(WatchedFiles *self, const char *path, GChecksum *sum);
/* True once, when it first finds that a file has been written. Even one that holds what it did may
 * have held something else meanwhile, which a running script would keep. */
bool watched_files_check(WatchedFiles *self);
