#include "base/number.h"
#include "cli/commands/commands.h"
#include "cli/commands/wanted_runs.h"
#include "cli/print/console.h"
#include "cli/print/summary.h"
#include "cli/print/text_table.h"
#include "runtime/model_version.h"
#include "store/run_csv.h"
#include "store/run_rows.h"

typedef struct {
    Workspace workspace;
    Study *study;
    Model *model;
    ModelVersion *version;
    Store *store;
    json_t *reply;
    Warnings *warnings;
    bool is_silent; /* The results' stream has the runs. */
} Session;

static void session_clear(Session *self) {
    store_free(self->store);
    model_version_free(self->version);
    model_free(self->model);
    study_free(self->study);
    json_decref(self->reply);
    warnings_free(self->warnings);
    workspace_clear(&self->workspace);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Session, session_clear)

static bool session_open(Session *self, const Arguments *arguments, GError **error) {
    Workspace *workspace = &self->workspace;
    const char *path = arguments_operand(arguments, 0);
    if (!path) {
        return refuse(error, NULL, "name a study file, as in: boed runs study.ini");
    }
    self->study = workspace_read_study(workspace, arguments, path, error);
    const Plugin *plugin =
        self->study ? study_plugin(self->study, workspace->registry, BOED_KIND_MODEL, error) : NULL;
    self->model = plugin ? model_new(plugin, self->study, 1, error) : NULL;
    if (!self->model) {
        return false;
    }
    WatchedFiles *files = watched_files_new();
    self->version = model_version_new(self->model, files);
    watched_files_free(files);
    g_autofree char *store = workspace_sibling(workspace, STORE_ENDING);
    self->store = store_new(store, self->version);
    return true;
}

/* "Adopted 3 runs.", and the same in JSON. */
static void tell(Session *self, const char *verb, const char *key, size_t count) {
    json_object_set_new(self->reply, key, json_of_count(count));
    if (wants_text(&self->workspace) && !self->is_silent) {
        print("%s %zu run%s.\n", verb, count, plural(count));
    }
}

static void add_to_table(const StoredRun *run, void *table) {
    run_table_add_run(table, run);
}

static void fill_table(Store *store, void *table) {
    store_visit(store, RUNS_ALL, SIZE_MAX, add_to_table, table);
}

static bool export_runs(Session *self, const char *path, GError **error) {
    g_autoptr(RunTable) table = run_table_new(self->study, self->model->uses_step);
    self->is_silent = output_is_results(path);
    if (!workspace_check_output_of(&self->workspace, self->study, path, "--export", error) ||
        !store_transact(self->store, ACCESS_READ, fill_table, table, error)) {
        return false;
    }
    g_autofree char *text = run_csv_write(table, false);
    if (!output_write(path, text, error)) {
        return false;
    }
    if (!run_csv_is_importable(table, text)) {
        warnings_add(self->warnings, "export",
                     "The file is too large for one --import, which takes %d MB, %d lines and %d "
                     "cells. To move the runs, copy the study's %s file; or import them in parts, "
                     "each with the header.",
                     MAX_FILE_MEGABYTES, MAX_TABLE_LINES, MAX_CELLS, STORE_ENDING);
    }
    tell(self, "Exported", "exported", table->count / MAX(self->study->sweep.count, 1));
    return true;
}

typedef struct {
    const RunFile *file;
    size_t added, differing, first_differing;
} Import;

static void add_runs(Store *store, void *context) {
    Import *import = context;
    const GPtrArray *runs = import->file->runs;
    import->differing = 0;
    for (size_t i = runs->len; i-- > 0;) {
        const StoredRun *run = runs->pdata[i];
        g_autofree StoredRun *stored = store_find(store, run);
        if (stored &&
            !numbers_agree(stored->outputs, run->outputs, store->version->sizes.outputs)) {
            import->differing++;
            import->first_differing = i;
        }
    }
    import->added = store_add(store, (StoredRun *const *)runs->pdata, runs->len);
}

static bool import_runs(Session *self, const char *path, GError **error) {
    g_autoptr(RunFile) file = run_file_read(self->study, self->model->uses_step, path, error);
    Import import = {.file = file};
    if (!file || (file->runs->len > 0 &&
                  !store_transact(self->store, ACCESS_CREATE, add_runs, &import, error))) {
        return false;
    }
    const size_t known = file->runs->len - import.added + file->repeated;
    tell(self, "Imported", "imported", import.added);
    json_object_set_new(self->reply, "skipped", json_of_count(known + file->empty));
    if (wants_text(&self->workspace) && known + file->empty > 0) {
        print("Skipped %zu that were there already, and %zu with no outputs.\n", known,
              file->empty);
    }
    if (import.differing > 0) {
        warnings_add(
            self->warnings, "import",
            "%zu of the file's runs are stored already with other outputs, which stay. The "
            "first is at %s. Check that the file is from this model.",
            import.differing, (char *)file->places->pdata[import.first_differing]);
    }
    return true;
}

static bool adopt_runs(Session *self, const char *unused, GError **error) {
    (void)unused;
    size_t count = 0;
    if (!store_adopt(self->store, &count, error)) {
        return false;
    }
    tell(self, "Adopted", "adopted", count);
    return true;
}

static bool forget_runs(Session *self, const char *word, GError **error) {
    static const char *const WORDS[] = {
        [FORGET_FAILED] = "failed", [FORGET_OLD] = "old", [FORGET_ALL] = "all"};
    const size_t which = name_index(word, WORDS, G_N_ELEMENTS(WORDS));
    if (which == G_N_ELEMENTS(WORDS)) {
        return refuse(error, "--forget", "'%s' is not failed, old or all", excerpt(word).text);
    }
    size_t count = 0;
    if (!store_forget(self->store, (Forget)which, &count, error)) {
        return false;
    }
    /* What the cache holds rests on the same runs. */
    g_autofree char *cache = workspace_sibling(&self->workspace, CACHE_ENDING);
    if (which != FORGET_OLD && !cache_remove_entries(cache)) {
        return fault(error, BOED_FAILED, "the runs are forgotten, but %s still has them; delete it",
                     cache);
    }
    tell(self, "Forgot", "forgotten", count);
    return true;
}

static void add_totals(json_t *object, const VersionRecord *record) {
    json_object_set_new(object, "runs", json_of_count(record->runs));
    json_object_set_new(object, "failed", json_of_count(record->failed));
    json_object_set_new(object, "seconds", json_of_number(record->seconds));
}

static void print_as_json(const Session *self, const GArray *versions) {
    json_t *list = json_array();
    for (size_t i = 0; i < versions->len; i++) {
        const VersionRecord *record = &g_array_index(versions, VersionRecord, i);
        json_t *version = json_pack(
            "{sI sb so so so}", "version", (json_int_t)record->id, "current",
            record->id == self->store->record.id, "model", json_of_text(record->model),
            "model_version", json_of_text(record->label), "created", json_of_text(record->created));
        add_totals(version, record);
        json_array_append_new(list, version);
    }
    add_totals(self->reply, &self->store->record);
    json_object_set_new(self->reply, "versions", list);
    json_add_accounts(self->reply, (RunCounts){0}, self->warnings);
    print_json(self->reply);
}

static void add_row(TextTable *table, const VersionRecord *record, bool is_current) {
    g_autofree char *name =
        g_strdup_printf("%" G_GINT64_FORMAT "%s", record->id, is_current ? " (this one)" : "");
    g_autofree char *model = g_strconcat(record->model ? record->model : "",
                                         record->label ? " " : "", record->label, NULL);
    g_autofree char *day = g_strndup(record->created ? record->created : "", strlen("2000-01-01"));
    text_table_row(table);
    text_table_cell(table, name);
    text_table_cell(table, excerpt(model).text);
    text_table_cell(table, excerpt(day).text);
    text_table_cell(table, number_text((double)record->runs).text);
    text_table_cell(table, number_text((double)record->failed).text);
    text_table_cell(table, record->seconds > 0 ? duration_text(record->seconds).text : "-");
}

static void print_as_text(const Session *self, const GArray *versions) {
    const VersionRecord *own = &self->store->record;
    print("%s holds %zu run%s of this version of the model.\n", self->store->database->path,
          own->runs, plural(own->runs));
    if (versions->len == 0) {
        return;
    }
    static const char *const HEADING[] = {"version", "model", "since", "runs", "failed", "time"};
    g_autoptr(TextTable) table = text_table_new(3);
    text_table_cells(table, HEADING, G_N_ELEMENTS(HEADING));
    size_t others = 0;
    for (size_t i = 0; i < versions->len; i++) {
        const VersionRecord *record = &g_array_index(versions, VersionRecord, i);
        add_row(table, record, record->id == own->id);
        others += record->id == own->id ? 0 : record->runs;
    }
    print("\n");
    text_table_print(table);
    if (own->runs == 0 && others > 0) {
        print("\nIf no output has changed since the version last used, --adopt takes its runs.\n");
    }
}

static bool list(Session *self, GError **error) {
    g_autoptr(GArray) versions = store_versions(self->store, error);
    if (self->store->database->damage) {
        warnings_add(self->warnings, "damaged store", "%s", self->store->database->damage);
    }
    if (versions && !self->is_silent) {
        (wants_text(&self->workspace) ? print_as_text : print_as_json)(self, versions);
    }
    return versions != NULL;
}

static const struct {
    Flag flag;
    bool (*act)(Session *self, const char *value, GError **error);
} ACTIONS[] = {{FLAG_EXPORT, export_runs},
               {FLAG_IMPORT, import_runs},
               {FLAG_ADOPT, adopt_runs},
               {FLAG_FORGET, forget_runs},
               {FLAG_WANTED, NULL}};

static bool run(const Arguments *arguments, GError **error) {
    size_t chosen = SIZE_MAX;
    for (size_t i = 0; i < G_N_ELEMENTS(ACTIONS); i++) {
        const char *const *values = arguments_values(arguments, ACTIONS[i].flag);
        if (values[0] && (values[1] || chosen != SIZE_MAX)) {
            return refuse(error, flag_name(ACTIONS[i].flag),
                          "runs does one thing at a time; give a command for each");
        }
        chosen = values[0] ? i : chosen;
    }
    if (arguments_value(arguments, FLAG_NO_CACHE)) {
        return refuse(error, "--no-cache", "that keeps boed from the stored runs; leave it out");
    }
    if (arguments_value(arguments, FLAG_WANTED)) {
        return wanted_runs_write(arguments, error);
    }
    if (arguments_value(arguments, FLAG_OUT)) {
        return refuse(error, "--out",
                      "it goes with --wanted; to write the stored runs, use --export");
    }
    g_auto(Session) self = {.reply = json_object(), .warnings = warnings_new()};
    const bool done =
        session_open(&self, arguments, error) &&
        (chosen == SIZE_MAX ||
         ACTIONS[chosen].act(&self, arguments_value(arguments, ACTIONS[chosen].flag), error)) &&
        list(&self, error);
    print_warnings(self.warnings);
    return done;
}

const Command RUNS_COMMAND = {
    .name = "runs",
    .operands = "STUDY",
    .summary = "List, export, import or forget the stored model runs",
    .details =
        "boed keeps finished model runs in STUDY.runs.sqlite, and makes none of them again.\n"
        "Each belongs to a version of the model. Editing the model starts a new version,\n"
        "but changing a prior, the noise or the data does not.\n\n"
        "--wanted is for a simulator that you run yourself: fill in the file's outputs, and\n"
        "--import it. It runs no model, and also takes --data, --emulator, --target and --seed.\n\n"
        "Example: boed runs enzyme.ini --export runs.csv",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = STUDY_FLAGS & ~(BASIC_FLAGS | FLAG(MODEL) | FLAG(SET) | FLAG(PLUGIN_PATH)),
    .own_flags =
        (const OwnFlag[]){
            {FLAG_EXPORT, "FILE", "Write this version's runs as CSV"},
            {FLAG_IMPORT, "FILE", "Add the runs in such a file"},
            {FLAG_ADOPT, NULL, "Take the previous version's runs, if no output has changed"},
            {FLAG_FORGET, "failed|old|all", "Remove failed runs, other versions' runs, or all"},
            {FLAG_WANTED, "N", "Choose the N runs that would help an emulator most"},
            {FLAG_OUT, "FILE", "Write those as CSV, with empty outputs"},
            {0}},
    .most_operands = 1,
    .run = run};
