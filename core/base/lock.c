#include "base/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 10000, ABANDONED_SECONDS = 10, CLOCKS_APART_SECONDS = 86400 };

bool lock_descriptor(int descriptor, bool exclusive) {
    if (flock(descriptor, exclusive ? LOCK_EX : LOCK_SH) == 0) {
        return true;
    }
    struct flock whole = {.l_type = exclusive ? F_WRLCK : F_RDLCK, .l_whence = SEEK_SET};
    return errno != EINTR && fcntl(descriptor, F_OFD_SETLKW, &whole) == 0;
}

static bool is_same(const struct stat *one, const struct stat *other) {
    return one->st_ino == other->st_ino && one->st_mtim.tv_sec == other->st_mtim.tv_sec &&
           one->st_mtim.tv_nsec == other->st_mtim.tv_nsec;
}

/* A file server's clock may not be ours, so a recent folder is timed by watching it. */
char *lock_by_folder(const char *path) {
    g_autofree char *name = g_strconcat(path, ".lock", NULL);
    struct stat watched = {0};
    gint64 since = 0;
    while (mkdir(name, 0777) != 0) {
        struct stat found;
        if (errno != EEXIST) {
            return NULL;
        }
        if (lstat(name, &found) != 0) {
            continue;
        }
        const gint64 now = g_get_monotonic_time();
        since = is_same(&found, &watched) ? since : now;
        watched = found;
        const bool is_abandoned = now - since > ABANDONED_SECONDS * G_TIME_SPAN_SECOND ||
                                  time(NULL) - found.st_mtime > CLOCKS_APART_SECONDS;
        if (is_abandoned && rmdir(name) != 0 && errno != ENOENT) {
            return NULL;
        }
        g_usleep(POLL_MICROSECONDS);
    }
    return g_steal_pointer(&name);
}

void unlock_folder(char *name) {
    if (name) {
        rmdir(name);
        g_free(name);
    }
}
