#include "store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <time.h>
#include <unistd.h>

#define APPLICATION_ID 0x626f6564 /* "boed" */
#define FORMAT 1

enum { USUAL_PATIENCE = 20000, STALE_LOCK_SECONDS = 600, NEWER = -1 };

static const char SCHEMA[] = "PRAGMA application_id = " G_STRINGIFY(
    APPLICATION_ID) ";"
                    "PRAGMA user_version = " G_STRINGIFY(
                        FORMAT) ";"
                                "CREATE TABLE versions (id INTEGER PRIMARY KEY AUTOINCREMENT, key "
                                "TEXT NOT NULL,"
                                " retired INTEGER NOT NULL DEFAULT 0, model TEXT NOT NULL, label "
                                "TEXT, inputs TEXT NOT NULL,"
                                " outputs TEXT NOT NULL, levels TEXT NOT NULL, created TEXT NOT "
                                "NULL, used INTEGER NOT NULL,"
                                " runs INTEGER NOT NULL DEFAULT 0, failed INTEGER NOT NULL DEFAULT "
                                "0,"
                                " seconds REAL NOT NULL DEFAULT 0, repeated INTEGER NOT NULL "
                                "DEFAULT 0, difference TEXT);"
                                "CREATE TABLE runs (version INTEGER NOT NULL, hash INTEGER NOT "
                                "NULL, inputs BLOB NOT NULL,"
                                " outputs BLOB NOT NULL, derivatives BLOB, failed INTEGER NOT "
                                "NULL, checksum INTEGER NOT NULL,"
                                " seconds REAL, message TEXT, warning TEXT);"
                                "CREATE UNIQUE INDEX runs_by_inputs ON runs (version, hash);"
                                "CREATE INDEX failed_runs ON runs (version, hash) WHERE failed;";

static void finalize(void *statement) {
    sqlite3_finalize(statement);
}

Database *database_new(const char *path) {
    Database *self = g_new(Database, 1);
    *self = (Database){.path = g_strdup(path),
                       .statements = g_hash_table_new_full(NULL, NULL, NULL, finalize),
                       .patience = USUAL_PATIENCE};
    return self;
}

static void disconnect(Database *self) {
    g_hash_table_remove_all(self->statements);
    sqlite3_close(g_steal_pointer(&self->connection));
}

void database_free(Database *self) {
    if (self) {
        disconnect(self);
        g_hash_table_unref(self->statements);
        g_free(self->path);
        g_free(self->cause);
        g_free(self->damage);
        g_free(self);
    }
}

static void fail(Database *self, int code, const char *cause) {
    if (self->code == SQLITE_OK) {
        self->code = code;
        g_free(self->cause);
        self->cause = g_utf8_make_valid(cause, -1);
    }
}

static bool check(Database *self, int code) {
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE) {
        const int number = sqlite3_system_errno(self->connection);
        const bool of_system = number && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN);
        fail(self, code, of_system ? g_strerror(number) : sqlite3_errmsg(self->connection));
    }
    return self->code == SQLITE_OK;
}

void database_report_damage(Database *self, const char *cause) {
    fail(self, SQLITE_CORRUPT, cause);
}

static bool execute(Database *self, const char *sql) {
    return self->code == SQLITE_OK &&
           check(self, sqlite3_exec(self->connection, sql, NULL, NULL, NULL));
}

static void bind(sqlite3_stmt *statement, int position, char type, va_list *values) {
    if (type == 'i') {
        sqlite3_bind_int64(statement, position, va_arg(*values, int64_t));
    } else if (type == 'd') {
        sqlite3_bind_double(statement, position, va_arg(*values, double));
    } else {
        sqlite3_bind_text(statement, position, va_arg(*values, const char *), -1, SQLITE_STATIC);
    }
}

sqlite3_stmt *database_query(Database *self, const char *sql, const char *types, ...) {
    sqlite3_stmt *statement = g_hash_table_lookup(self->statements, sql);
    if (!statement) {
        if (self->code != SQLITE_OK ||
            !check(self, sqlite3_prepare_v2(self->connection, sql, -1, &statement, NULL))) {
            return NULL;
        }
        g_hash_table_insert(self->statements, (char *)sql, statement);
    }
    sqlite3_reset(statement);
    va_list values;
    va_start(values, types);
    for (int i = 0; types[i]; i++) {
        bind(statement, i + 1, types[i], &values);
    }
    va_end(values);
    return statement;
}

bool database_next(Database *self, sqlite3_stmt *statement) {
    const int code = self->code == SQLITE_OK ? sqlite3_step(statement) : SQLITE_DONE;
    return check(self, code) && code == SQLITE_ROW;
}

size_t database_change(Database *self, sqlite3_stmt *statement) {
    database_next(self, statement);
    return self->code == SQLITE_OK ? (size_t)sqlite3_changes(self->connection) : 0;
}

static uint64_t inode_of(const char *path) {
    GStatBuf status;
    return g_stat(path, &status) == 0 ? status.st_ino : 0;
}

/* Read without SQLite, which might finish an interrupted write in a file that it opens. */
static bool has_newer_header(int descriptor) {
    enum { FORMAT_AT = 60 / 4, APPLICATION_AT = 68 / 4 };
    uint32_t words[APPLICATION_AT + 1] = {0};
    (void)!read(descriptor, words, sizeof words);
    return GUINT32_FROM_BE(words[APPLICATION_AT]) == APPLICATION_ID &&
           GUINT32_FROM_BE(words[FORMAT_AT]) > FORMAT;
}

/* Some network disks have no locks. SQLite can then use a folder as one, but a kill may leave that
 * behind. NULL is its usual way. */
static const char *choose_locking(const char *path, int descriptor) {
    struct flock range = {.l_type = F_RDLCK};
    if (descriptor < 0 || fcntl(descriptor, F_GETLK, &range) == 0) {
        return NULL;
    }
    g_autofree char *lock = g_strconcat(path, ".lock", NULL);
    GStatBuf status;
    if (g_stat(lock, &status) == 0 && time(NULL) - status.st_mtime > STALE_LOCK_SECONDS) {
        (void)g_rmdir(lock);
    }
    return "unix-dotfile";
}

static bool connect_to_file(Database *self) {
    const int descriptor = open(self->path, O_RDONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
    const bool is_newer = has_newer_header(descriptor);
    const char *locking = choose_locking(self->path, descriptor);
    if (descriptor >= 0) {
        close(descriptor);
    }
    if (is_newer) {
        fail(self, NEWER, "");
        return false;
    }
    /* An absolute path cannot be taken for one of SQLite's own names, such as file:x. */
    g_autofree char *here = g_get_current_dir();
    g_autofree char *path = g_path_is_absolute(self->path)
                                ? g_strdup(self->path)
                                : g_build_filename(here, self->path, NULL);
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (!check(self, sqlite3_open_v2(path, &self->connection, flags, locking))) {
        disconnect(self);
        return false;
    }
    self->inode = inode_of(self->path);
    self->openings++;
    self->is_tuned = false;
    /* A store may come from anyone, and this format has neither. */
    sqlite3_db_config(self->connection, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(self->connection, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    return true;
}

static int64_t read_number(Database *self, const char *sql) {
    sqlite3_stmt *statement = database_query(self, sql, "");
    return database_next(self, statement) ? sqlite3_column_int64(statement, 0) : 0;
}

/* An empty file is given them, if that is allowed. */
static bool has_tables(Database *self, Access access) {
    const int64_t application = read_number(self, "SELECT * FROM pragma_application_id");
    const int64_t format = read_number(self, "SELECT * FROM pragma_user_version");
    if (application == APPLICATION_ID && format > FORMAT) {
        fail(self, NEWER, "");
    } else if (application != APPLICATION_ID || format != FORMAT) {
        if (read_number(self, "SELECT count(*) FROM sqlite_master") == 0) {
            return access == ACCESS_CREATE && execute(self, SCHEMA);
        }
        database_report_damage(self, "it is not a store of runs");
    }
    return self->code == SQLITE_OK;
}

static void reset_statements(Database *self) {
    for (sqlite3_stmt *each = NULL; (each = sqlite3_next_stmt(self->connection, each));) {
        sqlite3_reset(each);
    }
}

static void attempt(Database *self, Access access, void (*work)(void *), void *context) {
    self->code = SQLITE_OK;
    const uint64_t inode = inode_of(self->path);
    /* The user, or another command, may have moved the file. */
    if (self->connection && inode != self->inode) {
        disconnect(self);
    }
    if (!self->connection && ((!inode && access != ACCESS_CREATE) || !connect_to_file(self))) {
        return;
    }
    sqlite3_busy_timeout(self->connection, self->patience);
    if (execute(self, access == ACCESS_READ ? "BEGIN" : "BEGIN IMMEDIATE") &&
        has_tables(self, access)) {
        /* In kilobytes: enough for the index of a million runs, in which writes land anywhere. */
        self->is_tuned = self->is_tuned || execute(self, "PRAGMA cache_size = -28000");
        work(context);
    }
    reset_statements(self);
    if (!execute(self, "COMMIT")) {
        sqlite3_exec(self->connection, "ROLLBACK", NULL, NULL, NULL);
    }
}

/* SQLITE_ERROR is a table or column that is missing. */
static bool is_damage(int code) {
    return code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR;
}

static bool set_aside(Database *self) {
    disconnect(self);
    if (inode_of(self->path) != self->inode) {
        return true;
    }
    g_autofree char *name = g_strconcat(self->path, ".damaged", NULL);
    for (int number = 2; inode_of(name); number++) {
        g_free(name);
        name = g_strdup_printf("%s.damaged-%d", self->path, number);
    }
    g_autofree char *journal = g_strconcat(self->path, "-journal", NULL);
    g_autofree char *its_journal = g_strconcat(name, "-journal", NULL);
    if (g_rename(self->path, name) != 0) {
        return errno == ENOENT;
    }
    (void)g_rename(journal, its_journal);
    g_free(self->damage);
    self->damage = g_strdup_printf("%s was damaged (%s), so its runs are made again as they are "
                                   "needed. The file is kept as %s.",
                                   self->path, self->cause, name);
    return true;
}

bool database_check_format(const Database *self, GError **error) {
    return self->code != NEWER ||
           refuse(error, self->path,
                  "a newer boed wrote these stored runs. Use that one, or move the file away, or "
                  "give --no-cache");
}

bool database_transact(Database *self, Access access, void (*work)(void *context), void *context,
                       GError **error) {
    attempt(self, access, work, context);
    if (is_damage(self->code) && set_aside(self)) {
        attempt(self, access, work, context);
    }
    if (!database_check_format(self, error)) {
        return false;
    }
    return self->code == SQLITE_OK ||
           fault(error, BOED_FAILED, "cannot %s %s: %s", access == ACCESS_READ ? "read" : "write",
                 self->path, self->cause);
}

void database_shrink(Database *self) {
    if (self->connection) {
        sqlite3_exec(self->connection, "VACUUM", NULL, NULL, NULL);
    }
}
