#include "runtime/fingerprint.h"

#include "runtime/child.h"

void fingerprint_add_text(GChecksum *sum, const char *text) {
    g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

/* The program is read for every command, and SHA-256 of it would take longer than a cached answer.
 * Each step here is one to one, so a change within any eight bytes always shows. */
static uint64_t fingerprint(const char *bytes, size_t length) {
    uint64_t print = length;
    for (size_t i = 0; i < length; i += sizeof print) {
        uint64_t word = 0;
        memcpy(&word, bytes + i, MIN(sizeof word, length - i));
        print = boed_substream(print, word);
    }
    return print;
}

static bool add_file(GChecksum *sum, const char *path) {
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    if (!file) {
        return false;
    }
    const uint64_t print =
        fingerprint(g_mapped_file_get_contents(file), g_mapped_file_get_length(file));
    g_checksum_update(sum, (const guchar *)&print, sizeof print);
    return true;
}

bool fingerprint_add_files(GChecksum *sum, const Instance *instance) {
    for (size_t i = 0; i < instance->watched->len; i++) {
        if (!add_file(sum, instance->watched->pdata[i])) {
            return false;
        }
    }
    return true;
}

static bool matters(const Entry *entry) {
    static const char *const IGNORED[] = {"estimator", "optimizer", "executor", "truth", NULL};
    if (g_str_equal(entry->section, "study")) {
        return g_ascii_strcasecmp(entry->key, "folder") == 0;
    }
    return !g_strv_contains(IGNORED, entry->section);
}

bool fingerprint_add_model(GChecksum *sum, const Instance *model) {
    for (size_t i = 0; i < model->document->entries->len; i++) {
        const Entry *entry = model->document->entries->pdata[i];
        if (matters(entry)) {
            fingerprint_add_text(sum, entry->section);
            fingerprint_add_text(sum, entry->key);
            fingerprint_add_text(sum, entry->value);
        }
    }
    return add_file(sum, program_path()) && fingerprint_add_files(sum, model);
}
