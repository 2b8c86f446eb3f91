#include "runtime/fingerprint.h"

#include "runtime/child.h"

void fingerprint_add_text(GChecksum *sum, const char *text) {
    g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

/* The program is read for every command, and SHA-256 of it would take longer than a cached answer.
 * Each step here is one to one, so a change within any eight bytes always shows. The file is not
 * mapped, since that would crash if an editor cut it short meanwhile. */
bool fingerprint_file(const char *path, uint64_t *print) {
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (!file) {
        return false;
    }
    uint64_t words[4096];
    uint64_t sum = 0;
    uint64_t length = 0;
    for (size_t count = 0; (count = fread(words, 1, sizeof words, file)) > 0; length += count) {
        memset((char *)words + count, 0, -count % sizeof *words);
        for (size_t i = 0; i * sizeof *words < count; i++) {
            sum = boed_substream(sum, GUINT64_FROM_LE(words[i]));
        }
    }
    const bool whole = !ferror(file);
    (void)fclose(file);
    *print = boed_substream(sum, length);
    return whole;
}

static bool add_file(GChecksum *sum, const char *path) {
    uint64_t print = 0;
    const bool read = fingerprint_file(path, &print);
    g_checksum_update(sum, (const guchar *)&print, sizeof print);
    return read;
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
    static const char *const IGNORED[] = {"derived",  "estimator", "optimizer",
                                          "executor", "truth",     NULL};
    if (g_str_equal(entry->section, "study")) {
        return g_ascii_strcasecmp(entry->key, "folder") == 0 ||
               g_ascii_strcasecmp(entry->key, "sweep") == 0;
    }
    return !g_strv_contains(IGNORED, entry->section);
}

bool fingerprint_add_study(GChecksum *sum, const Instance *model) {
    for (size_t i = 0; i < model->document->entries->len; i++) {
        const Entry *entry = model->document->entries->pdata[i];
        if (matters(entry)) {
            fingerprint_add_text(sum, entry->section);
            fingerprint_add_text(sum, entry->key);
            fingerprint_add_text(sum, entry->value);
        }
    }
    return add_file(sum, program_path()) && add_file(sum, model->plugin->path);
}

bool fingerprint_add_model(GChecksum *sum, const Instance *model) {
    return fingerprint_add_study(sum, model) && fingerprint_add_files(sum, model);
}
