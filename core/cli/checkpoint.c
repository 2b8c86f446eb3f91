#include "cli/checkpoint.h"

#include "base/file.h"
#include "cli/saved_run.h"
#include "runtime/fingerprint.h"

#include <glib/gstdio.h>

#define FILE_NAME "unfinished"
#define SCORE_TYPE "(addddddddmsmst)"
/* The run's identity, its data as CSV, its trace, its scores and its warnings. */
#define CHECKPOINT_TYPE "(sayaya" SCORE_TYPE WARNINGS_TYPE ")"

/* These say only where and how long the runs may be made. */
static bool may_differ(const Entry *entry) {
    static const char *const KEYS[] = {"max_runs", "keep_runs", "timeout", "connections", NULL};
    return g_str_equal(entry->section, "executor") ||
           (g_strv_contains(KEYS, entry->key) &&
            (g_str_equal(entry->section, "study") || g_str_equal(entry->section, "model")));
}

static char *identity_of(const Workspace *workspace) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    fingerprint_add_text(sum, CHECKPOINT_TYPE);
    const GPtrArray *entries = workspace->runtime->study->document->entries;
    for (size_t i = 0; i < entries->len; i++) {
        const Entry *entry = entries->pdata[i];
        if (!may_differ(entry)) {
            fingerprint_add_text(sum, entry->section);
            fingerprint_add_text(sum, entry->key);
            fingerprint_add_text(sum, entry->value);
        }
    }
    fingerprint_add_files(sum, workspace->runtime->model->first);
    const char *replayed = arguments_value(workspace->arguments, FLAG_REPLAY);
    g_autofree char *rows = NULL;
    gsize length = 0;
    if (replayed && g_file_test(replayed, G_FILE_TEST_IS_REGULAR) &&
        g_file_get_contents(replayed, &rows, &length, NULL)) {
        g_checksum_update(sum, (const guchar *)rows, (gssize)length);
    }
    return g_strdup(g_checksum_get_string(sum));
}

bool checkpoint_exists(const char *folder) {
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);
    return g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

void checkpoint_remove(const char *folder) {
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);
    g_remove(path);
}

static GVariant *scores_pack(const GArray *scores, size_t variables) {
    GVariantBuilder builder;
    g_variant_builder_init(&builder, G_VARIANT_TYPE("a" SCORE_TYPE));
    for (size_t i = 0; i < scores->len; i++) {
        const Score *score = &g_array_index(scores, Score, i);
        g_variant_builder_add(&builder, "(@addddddddmsmst)", doubles_pack(score->design, variables),
                              score->eig, score->lower, score->upper, score->lower_se,
                              score->upper_se, score->cost, score->widening, score->lower_by,
                              score->upper_by, (guint64)score->particles);
    }
    return g_variant_builder_end(&builder);
}

/* NULL if they are damaged. */
static GArray *scores_unpack(GVariant *packed, size_t variables) {
    g_autoptr(GArray) scores = scores_new();
    g_autofree double *design = g_new(double, variables);
    for (size_t i = 0; i < g_variant_n_children(packed); i++) {
        Score score = score_unknown(design);
        g_autoptr(GVariant) values = NULL;
        g_autofree char *lower_by = NULL;
        g_autofree char *upper_by = NULL;
        guint64 particles = 0;
        g_variant_get_child(packed, i, "(@addddddddmsmst)", &values, &score.eig, &score.lower,
                            &score.upper, &score.lower_se, &score.upper_se, &score.cost,
                            &score.widening, &lower_by, &upper_by, &particles);
        if (!doubles_unpack(values, design, variables)) {
            return NULL;
        }
        score.lower_by = g_intern_string(lower_by);
        score.upper_by = g_intern_string(upper_by);
        score.particles = particles;
        scores_add(scores, &score, variables);
    }
    return g_steal_pointer(&scores);
}

/* Those that only the searches would give again. */
static GVariant *pack_warnings(const Campaign *campaign) {
    g_autoptr(Warnings) warnings = warnings_new();
    warnings_merge(warnings, campaign->warnings, "");
    tally_warn(&campaign->budget.charged, warnings);
    warnings_merge(warnings, campaign->runtime->instances[BOED_KIND_ESTIMATOR]->warnings, "");
    warnings_merge(warnings, campaign->runtime->instances[BOED_KIND_OPTIMIZER]->warnings, "");
    return warnings_pack(warnings);
}

bool checkpoint_write(const Workspace *workspace, const char *folder, const Rehearsal *rehearsal,
                      GError **error) {
    const Campaign *campaign = rehearsal->campaign;
    if (!saved_run_make_folder(folder, error)) {
        return false;
    }
    g_autofree char *identity = identity_of(workspace);
    g_autofree char *data =
        dataset_to_csv(campaign->data, campaign->study, campaign->runtime->model->uses_step);
    g_autoptr(GVariant) packed = g_variant_ref_sink(g_variant_new(
        "(s^ay^ay**)", identity, data, rehearsal->log.trace ? rehearsal->log.trace->str : "",
        scores_pack(rehearsal->scores, campaign->study->space.count), pack_warnings(campaign)));
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);
    return file_write(path, g_variant_get_data(packed), g_variant_get_size(packed), error);
}

/* The data file may be a step behind, but holds nothing else. */
static bool is_untouched(const char *folder, const char *data) {
    g_autofree char *path = g_build_filename(folder, "study.csv", NULL);
    g_autofree char *found = NULL;
    return !g_file_get_contents(path, &found, NULL, NULL) || g_str_has_prefix(data, found);
}

bool checkpoint_read(const Workspace *workspace, const char *folder, Rehearsal *rehearsal,
                     GError **error) {
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    g_autoptr(GBytes) bytes = file ? g_mapped_file_get_bytes(file) : g_bytes_new(NULL, 0);
    g_autoptr(GVariant) packed =
        g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE(CHECKPOINT_TYPE), bytes, FALSE));
    const char *identity = NULL, *data = NULL, *trace = NULL;
    g_autoptr(GVariant) scores = NULL;
    g_autoptr(GVariant) warnings = NULL;
    g_variant_get(packed, "(&s^&ay^&ay**)", &identity, &data, &trace, &scores, &warnings);
    g_autofree char *own = identity_of(workspace);
    rehearsal->chosen = scores_unpack(scores, rehearsal->campaign->study->space.count);
    if (!g_str_equal(identity, own) || !rehearsal->chosen) {
        return refuse(error, "--out",
                      "%s holds an unfinished run with another study, model or flags. Repeat the "
                      "command that started it, or name a new or empty folder",
                      folder);
    }
    if (!is_untouched(folder, data)) {
        return refuse(error, "--out",
                      "%s holds an unfinished run, but its study.csv has been changed since; name "
                      "a new or empty folder",
                      folder);
    }
    if (rehearsal->log.trace && *trace) {
        g_string_assign(rehearsal->log.trace, trace);
    }
    warnings_unpack(rehearsal->campaign->warnings, warnings);
    return true;
}
