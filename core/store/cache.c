#include "store/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

/* Entries for other seeds and settings are kept, so that trying one loses nothing. */
enum { SEAL_SIZE = 32, KEPT_FILES = 48, NAME_DIGITS = 16 };

Cache *cache_new(const char *folder, const char *key) {
    Cache *self = g_new(Cache, 1);
    *self = (Cache){.folder = g_strdup(folder), .key = g_strdup(key)};
    return self;
}

void cache_free(Cache *self) {
    if (self) {
        g_free(self->folder);
        g_free(self->key);
        g_free(self);
    }
}

static char *entry_path(const Cache *self, const char *name) {
    return g_strdup_printf("%s/%.*s.%s", self->folder, NAME_DIGITS, self->key, name);
}

/* A file is its seal and then its value. The seal shows damage, and an entry of another key. */
static void make_seal(const Cache *self, const char *name, const void *value, size_t size,
                      guint8 seal[SEAL_SIZE]) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    gsize length = SEAL_SIZE;
    g_checksum_update(sum, (const guchar *)self->key, (gssize)strlen(self->key) + 1);
    g_checksum_update(sum, (const guchar *)name, (gssize)strlen(name) + 1);
    g_checksum_update(sum, value, (gssize)size);
    g_checksum_get_digest(sum, seal, &length);
}

GVariant *cache_read(const Cache *self, const char *name, const char *type) {
    if (!self) {
        return NULL;
    }
    g_autofree char *path = entry_path(self, name);
    g_autofree char *bytes = NULL;
    size_t size = 0;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
        !g_file_get_contents(path, &bytes, &size, NULL) || size < SEAL_SIZE) {
        return NULL;
    }
    guint8 seal[SEAL_SIZE];
    make_seal(self, name, bytes + SEAL_SIZE, size - SEAL_SIZE, seal);
    if (memcmp(seal, bytes, SEAL_SIZE) != 0) {
        return NULL;
    }
    char *owned = g_steal_pointer(&bytes);
    return g_variant_ref_sink(g_variant_new_from_data(G_VARIANT_TYPE(type), owned + SEAL_SIZE,
                                                      size - SEAL_SIZE, FALSE, g_free, owned));
}

static bool is_entry_name(const char *name) {
    return strspn(name, "0123456789abcdef") == NAME_DIGITS && name[NAME_DIGITS] == '.';
}

static void remove_oldest(const Cache *self) {
    g_autoptr(GDir) listing = g_dir_open(self->folder, 0, NULL);
    g_autofree char *oldest = NULL;
    time_t oldest_time = 0;
    size_t files = 0;
    for (const char *name = NULL; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(self->folder, name, NULL);
        GStatBuf status;
        if (is_entry_name(name) && strncmp(name, self->key, NAME_DIGITS) != 0 &&
            g_lstat(path, &status) == 0 && (files++ == 0 || status.st_mtime < oldest_time)) {
            g_free(oldest);
            oldest = g_steal_pointer(&path);
            oldest_time = status.st_mtime;
        }
    }
    if (files > KEPT_FILES) {
        g_unlink(oldest);
    }
}

/* Not synced to disk: what a power cut leaves will fail its seal. */
static void replace_file(const char *path, const void *bytes, size_t size) {
    g_autofree char *draft = g_strdup_printf("%s.%ld", path, (long)getpid());
    if (!g_file_set_contents_full(draft, bytes, (gssize)size, G_FILE_SET_CONTENTS_NONE, 0666,
                                  NULL) ||
        g_rename(draft, path) != 0) {
        g_unlink(draft);
    }
}

void cache_write(const Cache *self, const char *name, GVariant *value) {
    g_autoptr(GVariant) owned = g_variant_ref_sink(value);
    if (!self || (self->may_write && !self->may_write(self->judge))) {
        return;
    }
    const size_t size = g_variant_get_size(owned);
    g_autofree guint8 *bytes = g_malloc(SEAL_SIZE + size);
    g_variant_store(owned, bytes + SEAL_SIZE);
    make_seal(self, name, bytes + SEAL_SIZE, size, bytes);

    g_autofree char *path = entry_path(self, name);
    g_mkdir(self->folder, 0777);
    replace_file(path, bytes, SEAL_SIZE + size);
    remove_oldest(self);
}

bool cache_remove_entries(const char *folder) {
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    bool removed = true;
    for (const char *name = NULL; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        removed &= !is_entry_name(name) || g_unlink(path) == 0 || errno == ENOENT;
    }
    return removed;
}

static char *mark_path(const char *folder, const char *key) {
    return g_strdup_printf("%s/version-%.*s", folder, NAME_DIGITS, key);
}

void cache_mark(const char *folder, const char *key) {
    g_autofree char *path = mark_path(folder, key);
    g_mkdir(folder, 0777);
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
        close(descriptor);
    }
}

bool cache_has_mark(const char *folder, const char *key) {
    g_autofree char *path = mark_path(folder, key);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

GVariant *doubles_pack(const void *values, size_t count) {
    return g_variant_new_fixed_array(G_VARIANT_TYPE_DOUBLE, values, count, sizeof(double));
}

bool doubles_unpack(GVariant *packed, void *values, size_t count) {
    size_t found = 0;
    const double *source = g_variant_get_fixed_array(packed, &found, sizeof(double));
    if (found == count && count > 0) {
        memcpy(values, source, count * sizeof(double));
    }
    return found == count;
}
