#include "scratch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ENDING_BYTES = 256 << 10 };

/* Not g_get_tmp_dir, whose lock the thread sanitizer cannot see. */
const char *scratch_parent(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

char *scratch_new(void) {
    g_autofree char *base = g_canonicalize_filename(scratch_parent(), NULL);
    g_autofree char *folder = g_build_filename(base, "boed-run-XXXXXX", NULL);
    return mkdtemp(folder) ? g_steal_pointer(&folder) : NULL;
}

static void remove_folder(int parent, const char *name) {
    if (unlinkat(parent, name, AT_REMOVEDIR) == 0) {
        return;
    }
    const int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = folder < 0 ? NULL : fdopendir(folder);
    if (!listing) {
        return;
    }
    if (parent != AT_FDCWD) {
        fchmod(folder, S_IRWXU); /* A copy of a read-only folder cannot be emptied as it is. */
    }
    for (const struct dirent *entry = NULL; (entry = readdir(listing));) {
        const bool is_own = g_str_equal(entry->d_name, ".") || g_str_equal(entry->d_name, "..");
        if (!is_own && unlinkat(folder, entry->d_name, 0) != 0) {
            remove_folder(folder, entry->d_name);
        }
    }
    closedir(listing);
    unlinkat(parent, name, AT_REMOVEDIR);
}

void scratch_remove(const char *folder) {
    remove_folder(AT_FDCWD, folder);
}

static char *prepare_path(const char *folder, const char *name) {
    char *path = g_build_filename(folder, name, NULL);
    if (strchr(name, '/')) {
        g_autofree char *parent = g_path_get_dirname(path);
        g_mkdir_with_parents(parent, S_IRWXU);
    }
    return path;
}

bool scratch_write(const char *folder, const char *name, const char *text, mode_t mode) {
    g_autofree char *path = prepare_path(folder, name);
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0) {
        return false;
    }
    size_t left = strlen(text);
    for (ssize_t count = 0; left > 0 && (count = write(file, text, left)) > 0; text += count) {
        left -= (size_t)count;
    }
    return close(file) == 0 && left == 0;
}

bool scratch_link(const char *folder, const char *name, const char *target) {
    g_autofree char *path = prepare_path(folder, name);
    return symlink(target, path) == 0;
}

bool scratch_read_ending(const char *folder, const char *name, GString *text) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    const off_t size = lseek(file, 0, SEEK_END);
    g_string_set_size(text, (size_t)CLAMP(size, 0, ENDING_BYTES));
    const ssize_t count = pread(file, text->str, text->len, size - (off_t)text->len);
    g_string_truncate(text, (size_t)MAX(count, 0));
    close(file);
    return count >= 0;
}

bool scratch_holds(const char *name) {
    g_auto(GStrv) parts = g_strsplit(name, "/", -1);
    return *name && *name != '/' && !g_strv_contains((const char *const *)parts, "..");
}
