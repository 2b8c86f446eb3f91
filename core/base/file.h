/* Reading, replacing and appending to a file that other processes may be using. */
#pragma once

#include "base/fault.h"

/* ASCII's "cancel". It stands in for a line's first character until the whole line is on disk. */
#define UNFINISHED_MARK '\x18'

/* A file's bytes, with no append under way. `what` names it in errors. */
GBytes *file_read(const char *path, const char *what, GError **error);

/* Replaces a file whole or not at all, through any symbolic link. Devices and pipes are written. */
bool file_write(const char *path, const void *bytes, size_t count, GError **error);

/* A data file that nobody else reads or appends to until it is freed. */
typedef struct {
    char *path;
    int descriptor;
    char *lock_folder; /* Only on a disk that has no locks. */
    bool created;      /* If so, freeing it removes it again unless something was appended. */
    GBytes *contents;
} LockedFile;

LockedFile *locked_file_open(const char *path, GError **error);
void locked_file_free(LockedFile *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LockedFile, locked_file_free)

/* Durably puts `lead` and then `line` after the first `length` bytes, in place, so that links,
 * owner and permissions stay. `mark` is UNFINISHED_MARK in the file's encoding. A failure adds
 * nothing, and a kill or power cut never leaves part of `line` to be read as if it were whole. */
bool locked_file_append(LockedFile *self, size_t length, GBytes *lead, GBytes *line, GBytes *mark,
                        GError **error);
/* Likewise puts `contents` in the place of the first `length` bytes, wholly or not at all.
 * `line_end` is in the file's encoding too. */
bool locked_file_rewrite(LockedFile *self, size_t length, GBytes *contents, GBytes *line_end,
                         GBytes *mark, GError **error);
