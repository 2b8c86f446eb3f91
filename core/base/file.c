#include "base/file.h"

#include "base/journal.h"
#include "base/limit.h"
#include "base/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 4096, MAX_LINK_DEPTH = 40 };
static const size_t max_file_size = (size_t)MAX_FILE_MEGABYTES << 20;

static bool cannot_write(GError **error, const char *path, int cause) {
    const bool wrong_path = cause == ENOENT || cause == ENOTDIR || cause == EISDIR;
    const boed_status status = cause == EINTR ? BOED_CANCELLED : BOED_FAILED;
    return fault(error, wrong_path ? BOED_INVALID : status, "cannot write %s: %s", path,
                 g_strerror(cause));
}

static bool cannot_read(GError **error, const char *path, const char *what) {
    return fault(error, errno == EINTR ? BOED_CANCELLED : BOED_INVALID,
                 "%s: cannot read the %s: %s", path, what, g_strerror(errno));
}

/* `intact` gets the count of leading bytes that are as on disk: all, but after a torn rewrite. */
static GBytes *read_all(int descriptor, const char *path, const char *what, size_t *intact,
                        GError **error) {
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint8 block[1 << 16];
    ssize_t count = 0;
    while (bytes->len <= max_file_size && (count = read(descriptor, block, sizeof block)) > 0) {
        g_byte_array_append(bytes, block, (guint)count);
    }
    if (count < 0) {
        cannot_read(error, path, what);
    } else if (bytes->len > max_file_size) {
        refuse(error, path, "the %s is over the limit of %d MB", what, MAX_FILE_MEGABYTES);
    } else {
        *intact = journal_undo(bytes, UNFINISHED_MARK);
        return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
    }
    return NULL;
}

GBytes *file_read(const char *path, const char *what, GError **error) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    GBytes *bytes = NULL;
    size_t intact = 0;
    /* Without a lock, a row that is being written is still marked as unfinished. */
    if (descriptor < 0 || (!lock_descriptor(descriptor, false) && errno == EINTR)) {
        cannot_read(error, path, what);
    } else {
        bytes = read_all(descriptor, path, what, &intact, error);
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    return bytes;
}

/* Unlike realpath, this also serves a link whose target does not exist yet. */
static char *follow_links(const char *path) {
    char *current = g_strdup(path);
    for (int depth = 0; depth < MAX_LINK_DEPTH; depth++) {
        g_autofree char *target = g_file_read_link(current, NULL);
        if (!target) {
            break;
        }
        g_autofree char *folder = g_path_get_dirname(current);
        g_free(current);
        current =
            g_path_is_absolute(target) ? g_strdup(target) : g_build_filename(folder, target, NULL);
    }
    return current;
}

static bool write_all(int descriptor, const char *bytes, size_t count) {
    while (count > 0) {
        const ssize_t written = write(descriptor, bytes, count);
        if (written < 0) {
            return false;
        }
        bytes += written;
        count -= (size_t)written;
    }
    return true;
}

static bool write_at(int descriptor, size_t offset, const void *bytes, size_t count) {
    return lseek(descriptor, (off_t)offset, SEEK_SET) >= 0 && write_all(descriptor, bytes, count);
}

/* Makes a new name durable. Not every file system can, and the file's bytes are safe already. */
static void sync_folder_of(const char *path) {
    g_autofree char *folder = g_path_get_dirname(path);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

static bool write_device(const char *path, const void *bytes, size_t count, GError **error) {
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    const bool written = descriptor >= 0 && write_all(descriptor, bytes, count);
    const int cause = errno;
    if (descriptor >= 0) {
        close(descriptor);
    }
    return written || cannot_write(error, path, cause);
}

bool file_write(const char *path, const void *bytes, size_t count, GError **error) {
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        return write_device(path, bytes, count, error);
    }
    if (exists && access(path, W_OK) != 0) {
        return cannot_write(error, path, errno);
    }

    /* g_file_set_contents_full would do, but it loses errno and the old permissions. */
    g_autofree char *target = follow_links(path);
    g_autofree char *folder = g_path_get_dirname(target);
    g_autofree char *draft = g_build_filename(folder, ".boed-XXXXXX", NULL);
    const int descriptor = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return cannot_write(error, path, errno);
    }
    if (exists) {
        fchmod(descriptor, old.st_mode & 0777);
    }
    const bool written =
        write_all(descriptor, bytes, count) && fsync(descriptor) == 0 && rename(draft, target) == 0;
    const int cause = errno;
    close(descriptor);
    if (written) {
        sync_folder_of(target);
    } else {
        unlink(draft);
    }
    return written || cannot_write(error, path, cause);
}

static bool take_lock(LockedFile *self) {
    if (self->lock_folder || lock_descriptor(self->descriptor, true)) {
        return true;
    }
    if (errno == EINTR) {
        return false;
    }
    g_autofree char *target = follow_links(self->path);
    self->lock_folder = lock_by_folder(target);
    return self->lock_folder != NULL;
}

/* The file may be removed or replaced while we wait for its lock; then we start again. */
static bool lock(LockedFile *self, GError **error) {
    for (;;) {
        self->descriptor = open(self->path, O_RDWR | O_CLOEXEC);
        const bool absent = self->descriptor < 0 && errno == ENOENT;
        if (absent) {
            self->descriptor = open(self->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        }
        struct stat held, named;
        if (self->descriptor < 0 || !take_lock(self) || fstat(self->descriptor, &held) != 0) {
            return cannot_write(error, self->path, errno);
        }
        if (!S_ISREG(held.st_mode)) {
            return refuse(error, self->path, "the data file must be an ordinary file");
        }
        if (stat(self->path, &named) == 0 && named.st_dev == held.st_dev &&
            named.st_ino == held.st_ino) {
            self->created = absent && held.st_size == 0;
            return true;
        }
        close(self->descriptor);
    }
}

LockedFile *locked_file_open(const char *path, GError **error) {
    g_autoptr(LockedFile) self = g_new0(LockedFile, 1);
    self->path = g_strdup(path);
    if (!lock(self, error)) {
        return NULL;
    }
    size_t intact = 0, count = 0;
    self->contents = read_all(self->descriptor, path, "data file", &intact, error);
    const char *bytes = self->contents ? g_bytes_get_data(self->contents, &count) : NULL;
    if (intact < count && !(write_at(self->descriptor, intact, bytes + intact, count - intact) &&
                            fsync(self->descriptor) == 0)) {
        cannot_write(error, path, errno);
        return NULL;
    }
    return self->contents ? g_steal_pointer(&self) : NULL;
}

void locked_file_free(LockedFile *self) {
    if (!self) {
        return;
    }
    if (self->created) {
        g_autofree char *target = follow_links(self->path);
        unlink(target);
    }
    if (self->descriptor >= 0) {
        close(self->descriptor);
    }
    unlock_folder(self->lock_folder);
    g_bytes_unref(self->contents);
    g_free(self->path);
    g_free(self);
}

/* A write within one block is whole or absent. A longer one can be torn, so it goes out marked,
 * and a second write, of one character, makes it count. */
static bool write_line(int descriptor, size_t offset, GBytes *line, GBytes *mark) {
    gsize count = 0, width = 0;
    const char *bytes = g_bytes_get_data(line, &count), *unit = g_bytes_get_data(mark, &width);
    if (offset % BLOCK_BYTES + count <= BLOCK_BYTES) {
        return write_at(descriptor, offset, bytes, count);
    }
    return write_at(descriptor, offset, unit, width) &&
           write_all(descriptor, bytes + width, count - width) && fsync(descriptor) == 0 &&
           write_at(descriptor, offset, bytes, width);
}

static bool check_size(const LockedFile *self, size_t size, GError **error) {
    return size <= max_file_size ||
           refuse(error, self->path, "the data file is at its limit of %d MB", MAX_FILE_MEGABYTES);
}

static bool drop_remains(const LockedFile *self, size_t length) {
    return length == g_bytes_get_size(self->contents) ||
           ftruncate(self->descriptor, (off_t)length) == 0;
}

static bool keep(LockedFile *self) {
    g_autofree char *target = follow_links(self->path);
    sync_folder_of(target);
    self->created = false;
    return true;
}

/* After a write that failed, and changed none of the first `length` bytes. */
static bool take_back(const LockedFile *self, size_t length, GError **error) {
    const int cause = errno;
    if (ftruncate(self->descriptor, (off_t)length) != 0) {
        return fault(error, BOED_FAILED, "cannot write %s: %s; check its last line", self->path,
                     g_strerror(cause));
    }
    fsync(self->descriptor);
    return cannot_write(error, self->path, cause);
}

bool locked_file_append(LockedFile *self, size_t length, GBytes *lead, GBytes *line, GBytes *mark,
                        GError **error) {
    const int descriptor = self->descriptor;
    const size_t start = length + g_bytes_get_size(lead);
    if (!check_size(self, start + g_bytes_get_size(line), error)) {
        return false;
    }
    const bool written =
        drop_remains(self, length) &&
        write_at(descriptor, length, g_bytes_get_data(lead, NULL), start - length) &&
        write_line(descriptor, start, line, mark) && fsync(descriptor) == 0;
    return written ? keep(self) : take_back(self, length, error);
}

static void add_bytes(GByteArray *array, GBytes *bytes) {
    g_byte_array_append(array, g_bytes_get_data(bytes, NULL), (guint)g_bytes_get_size(bytes));
}

/* The bytes from `offset` on, and then a line of marks that makes them up to `size`. */
static GByteArray *padded_end(GBytes *bytes, size_t offset, size_t size, GBytes *line_end,
                              GBytes *mark) {
    const size_t count = g_bytes_get_size(bytes), last = MIN(count, g_bytes_get_size(line_end));
    g_autoptr(GBytes) end = g_bytes_new_from_bytes(bytes, offset, count - offset);
    g_autoptr(GBytes) ending = g_bytes_new_from_bytes(bytes, count - last, last);
    GByteArray *padded = g_byte_array_new();
    add_bytes(padded, end);
    if (count > 0 && !g_bytes_equal(ending, line_end)) {
        add_bytes(padded, line_end);
    }
    while (padded->len < size) {
        add_bytes(padded, mark);
    }
    return padded;
}

bool locked_file_rewrite(LockedFile *self, size_t length, GBytes *contents, GBytes *line_end,
                         GBytes *mark, GError **error) {
    const int descriptor = self->descriptor;
    g_autoptr(GBytes) former = g_bytes_new_from_bytes(self->contents, 0, length);
    size_t count = 0, offset = 0;
    const char *before = g_bytes_get_data(former, NULL),
               *after = g_bytes_get_data(contents, &count);
    while (offset < MIN(length, count) && before[offset] == after[offset]) {
        offset++;
    }
    const size_t size =
        MAX(length, count) - offset + g_bytes_get_size(line_end) + g_bytes_get_size(mark);
    g_autoptr(GByteArray) old = padded_end(former, offset, size, line_end, mark);
    g_autoptr(GByteArray) new = padded_end(contents, offset, size, line_end, mark);
    g_autoptr(GBytes) journal = journal_new(offset, old, new, mark);
    if (!check_size(self, offset + size + g_bytes_get_size(journal), error)) {
        return false;
    }
    add_bytes(old, journal);
    const size_t present = length - offset;
    if (!drop_remains(self, length) ||
        !write_at(descriptor, length, old->data + present, old->len - present) ||
        fsync(descriptor) != 0) {
        return take_back(self, length, error);
    }
    if (write_at(descriptor, offset, new->data, size) && fsync(descriptor) == 0 &&
        ftruncate(descriptor, (off_t)count) == 0 && fsync(descriptor) == 0) {
        return keep(self);
    }
    const int cause = errno;
    const bool restored = write_at(descriptor, offset, old->data, size) && fsync(descriptor) == 0;
    errno = cause;
    return restored ? take_back(self, length, error) : cannot_write(error, self->path, cause);
}
