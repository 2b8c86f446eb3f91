#include "runtime/watched_files.h"

#include "runtime/fingerprint.h"

#include <sys/stat.h>

/* What the file system says of a file. A write changes it. */
typedef struct {
    int64_t inode, size;
    struct timespec modified, changed;
} Stamp;

typedef struct {
    char *path;
    Stamp stamp;
    uint64_t print; /* Of the first contents; 0 if it could not be read. */
} File;

static Stamp stamp_of(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return (Stamp){0};
    }
    return (Stamp){(int64_t)status.st_ino, status.st_size, status.st_mtim, status.st_ctim};
}

static bool is_same_time(struct timespec one, struct timespec other) {
    return one.tv_sec == other.tv_sec && one.tv_nsec == other.tv_nsec;
}

static bool is_written(Stamp one, Stamp other) {
    return one.inode != other.inode || one.size != other.size ||
           !is_same_time(one.modified, other.modified);
}

static uint64_t print_of(const char *path) {
    uint64_t print = 0;
    return fingerprint_file(path, &print) ? print : 0;
}

static void file_clear(void *file) {
    g_free(((File *)file)->path);
}

WatchedFiles *watched_files_new(void) {
    WatchedFiles *self = g_new0(WatchedFiles, 1);
    self->files = g_array_new(FALSE, FALSE, sizeof(File));
    g_array_set_clear_func(self->files, file_clear);
    return self;
}

void watched_files_free(WatchedFiles *self) {
    if (self) {
        g_array_unref(self->files);
        g_free(self->changed);
        g_free(self);
    }
}

void watched_files_add(WatchedFiles *self, const char *path, GChecksum *sum) {
    /* Stamped first, so that an edit while it is read shows at the next check. */
    File file = {g_strdup(path), stamp_of(path), 0};
    file.print = print_of(path);
    g_array_append_val(self->files, file);
    const uint64_t bytes = GUINT64_TO_LE(file.print);
    g_checksum_update(sum, (const guchar *)&bytes, sizeof bytes);
}

bool watched_files_check(WatchedFiles *self) {
    for (size_t i = 0; i < self->files->len && !self->changed; i++) {
        File *file = &g_array_index(self->files, File, i);
        const Stamp stamp = stamp_of(file->path);
        /* A new owner or a backup moves the second time alone. */
        if (is_written(stamp, file->stamp) || (!is_same_time(stamp.changed, file->stamp.changed) &&
                                               print_of(file->path) != file->print)) {
            self->changed = g_strdup(file->path);
            return true;
        }
        file->stamp = stamp;
    }
    return false;
}
