/* Notices when the files that a model depends on change while it runs. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    GArray *files;
    char *changed; /* The first file that was seen to be written, or NULL. */
    bool differ;   /* At some check, one of them held something else than at first. */
} WatchedFiles;

WatchedFiles *watched_files_new(void);
void watched_files_free(WatchedFiles *self);

/* Also adds the file's contents to `sum`, but not its name, since a study may move. */
void watched_files_add(WatchedFiles *self, const char *path, GChecksum *sum);
/* Whether any has been written since the last check, even if only with what it held. */
bool watched_files_check(WatchedFiles *self);
