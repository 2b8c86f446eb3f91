#include "store/run_rows.h"

#include <math.h>

#define RUNS                                                                                       \
    "SELECT hash, inputs, outputs, derivatives, failed, checksum, seconds, message, warning"       \
    " FROM runs "

/* SQLite notices damage to its own structure, but not to the values. */
static int64_t checksum(const StoredRun *run, RunSizes sizes) {
    const uint64_t sum = numbers_hash(run->hash + run->failed, run->outputs, sizes.outputs);
    return (int64_t)numbers_hash(sum, run->derivatives,
                                 run->derivatives ? sizes.outputs * sizes.parameters : 0);
}

/* The file's numbers are little-endian. The same swap goes either way. */
static void copy_numbers(void *target, const void *source, size_t count) {
    for (size_t i = 0; i < count * sizeof(double); i += sizeof(double)) {
        uint64_t bits = 0;
        memcpy(&bits, (const char *)source + i, sizeof bits);
        bits = GUINT64_TO_LE(bits);
        memcpy((char *)target + i, &bits, sizeof bits);
    }
}

/* NULL unless the column holds `count` numbers. */
static const double *read_numbers(sqlite3_stmt *row, int column, size_t count, double *values) {
    const void *bytes = sqlite3_column_blob(row, column);
    if ((size_t)sqlite3_column_bytes(row, column) != count * sizeof(double) || !bytes) {
        return NULL;
    }
    copy_numbers(values, bytes, count);
    return values;
}

/* Shows `visit` each of a query's runs. */
static void read_runs(Store *self, sqlite3_stmt *row, void (*visit)(const StoredRun *, void *),
                      void *context) {
    const RunSizes sizes = self->version->sizes;
    const size_t derivatives = sizes.outputs * sizes.parameters;
    while (database_next(self->database, row)) {
        const bool has_derivatives = sqlite3_column_type(row, 3) != SQLITE_NULL;
        g_autofree double *values =
            g_new(double, sizes.inputs + sizes.outputs + (has_derivatives ? derivatives : 0));
        double *outputs = values + sizes.inputs;
        const StoredRun run = {
            .hash = (uint64_t)sqlite3_column_int64(row, 0),
            .inputs = read_numbers(row, 1, sizes.inputs, values),
            .outputs = read_numbers(row, 2, sizes.outputs, outputs),
            .derivatives = read_numbers(row, 3, derivatives, outputs + sizes.outputs),
            .failed = sqlite3_column_int(row, 4) != 0,
            .seconds =
                sqlite3_column_type(row, 6) == SQLITE_NULL ? NAN : sqlite3_column_double(row, 6),
            .message = (const char *)sqlite3_column_text(row, 7),
            .warning = (const char *)sqlite3_column_text(row, 8)};
        if (!run.inputs || !run.outputs || numbers_hash(0, run.inputs, sizes.inputs) != run.hash ||
            checksum(&run, sizes) != sqlite3_column_int64(row, 5)) {
            database_report_damage(self->database, "a run does not match its checksum");
            return;
        }
        visit(&run, context);
    }
}

typedef struct {
    const StoredRun *wanted;
    RunSizes sizes;
    StoredRun *found;
} Search;

static void take_if_same(const StoredRun *run, void *context) {
    Search *search = context;
    if (!search->found && stored_run_same_inputs(run, search->wanted, search->sizes)) {
        search->found = stored_run_copy(run, search->sizes);
    }
}

StoredRun *store_find(Store *self, const StoredRun *wanted) {
    Search search = {wanted, self->version->sizes, NULL};
    if (self->record.runs > 0) {
        read_runs(self,
                  database_query(self->database, RUNS "WHERE version = ? AND hash = ?", "ii",
                                 self->record.id, (int64_t)wanted->hash),
                  take_if_same, &search);
    }
    return search.found;
}

void store_visit(Store *self, RunChoice which, size_t most,
                 void (*visit)(const StoredRun *run, void *context), void *context) {
    static const char *const QUERIES[] = {
        [RUNS_ALL] = RUNS "WHERE version = ? ORDER BY hash LIMIT ?",
        [RUNS_FAILED] = RUNS "WHERE version = ? AND failed ORDER BY hash LIMIT ?",
        [RUNS_DONE] = RUNS "WHERE version = ? AND NOT failed ORDER BY hash LIMIT ?"};
    read_runs(self,
              database_query(self->database, QUERIES[which], "ii", self->record.id,
                             (int64_t)MIN(most, INT64_MAX)),
              visit, context);
}

static void bind_numbers(sqlite3_stmt *statement, int position, const double *values,
                         size_t count) {
    void *bytes = values ? g_new(double, count + 1) : NULL;
    copy_numbers(bytes, values, values ? count : 0);
    sqlite3_bind_blob64(statement, position, bytes, count * sizeof(double), g_free);
}

/* Both statements that write a run take these values. */
static size_t write_run(Store *self, const char *sql, const StoredRun *run) {
    const RunSizes sizes = self->version->sizes;
    sqlite3_stmt *statement = database_query(
        self->database, sql, "iiiidtt", self->record.id, (int64_t)run->hash, (int64_t)run->failed,
        checksum(run, sizes), run->seconds, run->message, run->warning);
    if (statement) {
        bind_numbers(statement, 8, run->inputs, sizes.inputs);
        bind_numbers(statement, 9, run->outputs, sizes.outputs);
        bind_numbers(statement, 10, run->derivatives, sizes.outputs * sizes.parameters);
    }
    return database_change(self->database, statement);
}

static void add_to_totals(Store *self, int64_t runs, int64_t failed, double seconds) {
    database_change(self->database,
                    database_query(self->database,
                                   "UPDATE versions SET runs = runs + ?, failed = failed + ?,"
                                   " seconds = seconds + ? WHERE id = ?",
                                   "iidi", runs, failed, seconds, self->record.id));
}

size_t store_add(Store *self, StoredRun *const *runs, size_t count) {
    int64_t added = 0;
    int64_t failed = 0;
    double seconds = 0;
    for (size_t i = 0; i < count; i++) {
        if (write_run(self,
                      "INSERT OR IGNORE INTO runs (version, hash, failed, checksum, seconds,"
                      " message, warning, inputs, outputs, derivatives)"
                      " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                      runs[i])) {
            added++;
            failed += runs[i]->failed;
            seconds += isnan(runs[i]->seconds) ? 0 : runs[i]->seconds;
        } else if (runs[i]->derivatives) {
            write_run(self,
                      "UPDATE runs SET checksum = ?4, derivatives = ?10 WHERE version = ?1 AND"
                      " hash = ?2 AND failed = ?3 AND inputs = ?8 AND outputs = ?9",
                      runs[i]);
        }
    }
    add_to_totals(self, added, failed, seconds);
    return (size_t)added;
}

void store_remove_failed(Store *self, const StoredRun *wanted) {
    g_autofree StoredRun *run = store_find(self, wanted);
    if (run && run->failed) {
        database_change(self->database,
                        database_query(self->database,
                                       "DELETE FROM runs WHERE version = ? AND hash = ?", "ii",
                                       self->record.id, (int64_t)run->hash));
        add_to_totals(self, -1, -1, isnan(run->seconds) ? 0 : -run->seconds);
    }
}
