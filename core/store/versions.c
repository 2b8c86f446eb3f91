#include "store/versions.h"

#define RECORDS                                                                                    \
    "SELECT id, model, label, created, used = (SELECT max(used) FROM versions), runs, failed,"     \
    " seconds, repeated, difference FROM versions "

void model_version_free(ModelVersion *self) {
    if (self) {
        g_free(self->key);
        g_free(self->model);
        g_free(self->label);
        g_free(self->inputs);
        g_free(self->outputs);
        g_free(self->levels);
        g_free(self);
    }
}

void version_record_clear(VersionRecord *self) {
    g_free(self->model);
    g_free(self->label);
    g_free(self->created);
    g_free(self->difference);
    *self = (VersionRecord){0};
}

Store *store_new(const char *path, const ModelVersion *version) {
    Store *self = g_new(Store, 1);
    *self = (Store){.database = database_new(path), .version = version};
    return self;
}

void store_free(Store *self) {
    if (self) {
        database_free(self->database);
        version_record_clear(&self->record);
        g_free(self);
    }
}

static char *text_of(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? g_utf8_make_valid(text, -1) : NULL;
}

static size_t count_of(sqlite3_stmt *row, int column) {
    return (size_t)MAX(sqlite3_column_int64(row, column), 0);
}

static VersionRecord record_of(sqlite3_stmt *row) {
    return (VersionRecord){.id = sqlite3_column_int64(row, 0),
                           .model = text_of(row, 1),
                           .label = text_of(row, 2),
                           .created = text_of(row, 3),
                           .last_used = sqlite3_column_int(row, 4),
                           .runs = count_of(row, 5),
                           .failed = count_of(row, 6),
                           .seconds = sqlite3_column_double(row, 7),
                           .repeated = count_of(row, 8),
                           .difference = text_of(row, 9)};
}

/* A command keeps to its record even if another retires it, since its own model is as it was. */
static void read_record(Store *self) {
    Database *database = self->database;
    const int64_t known = self->opening == database->openings ? self->record.id : 0;
    sqlite3_stmt *row = database_query(
        database, RECORDS "WHERE key = ?1 AND (id = ?2 OR NOT retired) ORDER BY id = ?2 DESC", "ti",
        self->version->key, known);
    const bool found = database_next(database, row);
    if (database->code == SQLITE_OK) {
        version_record_clear(&self->record);
        self->record = found ? record_of(row) : (VersionRecord){0};
        self->opening = database->openings;
    }
}

static void add_record(Store *self) {
    const ModelVersion *version = self->version;
    database_change(self->database,
                    database_query(self->database,
                                   "INSERT INTO versions (key, model, label, inputs, outputs,"
                                   " levels, created, used) VALUES (?, ?, ?, ?, ?, ?,"
                                   " strftime('%Y-%m-%dT%H:%M:%SZ'),"
                                   " (SELECT coalesce(max(used), 0) + 1 FROM versions))",
                                   "tttttt", version->key, version->model, version->label,
                                   version->inputs, version->outputs, version->levels));
    self->record.id = 0;
    read_record(self);
}

/* Runs a statement whose one value is this version's number. */
static size_t change_own(Store *self, const char *sql) {
    return database_change(self->database,
                           database_query(self->database, sql, "i", self->record.id));
}

typedef struct {
    Store *store;
    Access access;
    void (*work)(Store *store, void *context);
    void *context;
} Transaction;

static void transact(void *context) {
    const Transaction *self = context;
    Store *store = self->store;
    read_record(store);
    if (self->access == ACCESS_CREATE && !store->record.id) {
        add_record(store);
    } else if (self->access == ACCESS_CREATE && !store->record.last_used) {
        change_own(store,
                   "UPDATE versions SET used = (SELECT max(used) + 1 FROM versions) WHERE id = ?");
    }
    if (self->work) {
        self->work(store, self->context);
    }
    if (self->access != ACCESS_READ) {
        read_record(store);
    }
}

bool store_transact(Store *self, Access access, void (*work)(Store *store, void *context),
                    void *context, GError **error) {
    const bool done = database_transact(self->database, access, transact,
                                        &(Transaction){self, access, work, context}, error);
    if (!self->database->connection || self->opening != self->database->openings) {
        version_record_clear(&self->record);
    }
    return done;
}

static void list(Store *self, void *records) {
    sqlite3_stmt *row = database_query(self->database, RECORDS "ORDER BY id", "");
    while (database_next(self->database, row)) {
        const VersionRecord record = record_of(row);
        g_array_append_val(records, record);
    }
    if (self->database->code != SQLITE_OK) {
        g_array_set_size(records, 0);
    }
}

GArray *store_versions(Store *self, GError **error) {
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(VersionRecord));
    g_array_set_clear_func(records, (GDestroyNotify)version_record_clear);
    return store_transact(self, ACCESS_READ, list, records, error) ? g_steal_pointer(&records)
                                                                   : NULL;
}

void store_note_repeats(Store *self, void *record) {
    const VersionRecord *news = record;
    database_change(self->database,
                    database_query(self->database,
                                   "UPDATE versions SET repeated = repeated + ?,"
                                   " difference = coalesce(difference, ?) WHERE id = ?",
                                   "iti", (int64_t)news->repeated, news->difference,
                                   self->record.id));
}

void store_retire(Store *self, void *unused) {
    (void)unused;
    change_own(self, "UPDATE versions SET retired = 1"
                     " WHERE key = (SELECT key FROM versions WHERE id = ?)");
    add_record(self);
}

static void count_again(Store *self) {
    change_own(self, "UPDATE versions SET (runs, failed, seconds) = (SELECT count(*),"
                     " total(failed), total(seconds) FROM runs WHERE version = ?1) WHERE id = ?1");
}

/* A name may change, but one that has moved shows that the numbers mean something else. */
static bool names_fit(const char *before, const char *after) {
    g_auto(GStrv) old = g_strsplit(before ? before : "", " ", -1);
    g_auto(GStrv) present = g_strsplit(after, " ", -1);
    const size_t count = g_strv_length(present);
    bool fit = g_strv_length(old) == count;
    for (size_t i = 0; fit && i < count; i++) {
        const size_t place = name_index(old[i], (const char *const *)present, count);
        fit = place == i || place == count;
    }
    return fit;
}

typedef struct {
    int64_t previous;
    size_t count;
    GError *refusal;
} Adoption;

static void find_previous(Store *self, void *context) {
    Adoption *adoption = context;
    const ModelVersion *version = self->version;
    sqlite3_stmt *row = database_query(self->database,
                                       "SELECT id, inputs, outputs, levels FROM versions"
                                       " WHERE id != ? AND runs > failed ORDER BY used DESC",
                                       "i", self->record.id);
    if (!database_next(self->database, row)) {
        return;
    }
    g_autofree char *inputs = text_of(row, 1);
    g_autofree char *outputs = text_of(row, 2);
    g_autofree char *levels = text_of(row, 3);
    adoption->previous = sqlite3_column_int64(row, 0);
    if (!names_fit(inputs, version->inputs) || !names_fit(outputs, version->outputs)) {
        refuse(&adoption->refusal, "--adopt",
               "the previous version's runs go from (%s) to (%s), but this one's from (%s) to (%s)",
               excerpt(inputs).text, excerpt(outputs).text, excerpt(version->inputs).text,
               excerpt(version->outputs).text);
    } else if (g_strcmp0(levels, version->levels) != 0) {
        refuse(&adoption->refusal, "--adopt",
               "the previous version had other named levels, or another sweep");
    }
}

static void adopt(Store *self, void *context) {
    Adoption *adoption = context;
    adoption->count = database_change(
        self->database,
        database_query(self->database,
                       "INSERT OR IGNORE INTO runs SELECT ?, hash, inputs, outputs, derivatives,"
                       " failed, checksum, seconds, message, warning FROM runs WHERE version = ?",
                       "ii", self->record.id, adoption->previous));
    count_again(self);
}

bool store_adopt(Store *self, size_t *adopted, GError **error) {
    Adoption adoption = {0};
    bool done = store_transact(self, ACCESS_READ, find_previous, &adoption, error);
    if (adoption.refusal) {
        g_propagate_error(done ? error : NULL, adoption.refusal);
        return false;
    }
    if (done && !adoption.previous) {
        return refuse(error, "--adopt", "%s holds no runs of another version of the model",
                      self->database->path);
    }
    done = done && store_transact(self, ACCESS_CREATE, adopt, &adoption, error);
    *adopted = adoption.count;
    return done;
}

typedef struct {
    Forget which;
    size_t count;
} Removal;

static void forget(Store *self, void *context) {
    Removal *removal = context;
    if (removal->which == FORGET_FAILED) {
        removal->count = change_own(self, "DELETE FROM runs WHERE version = ? AND failed");
        count_again(self);
        return;
    }
    if (removal->which == FORGET_ALL) {
        self->record.id = 0;
    }
    removal->count = change_own(self, "DELETE FROM runs WHERE version != ?");
    change_own(self, "DELETE FROM versions WHERE id != ?");
}

bool store_forget(Store *self, Forget which, size_t *forgotten, GError **error) {
    Removal removal = {which, 0};
    if (!store_transact(self, ACCESS_CHANGE, forget, &removal, error)) {
        return false;
    }
    if (removal.count > 0 && which != FORGET_FAILED) {
        database_shrink(self->database);
    }
    *forgotten = removal.count;
    return true;
}
