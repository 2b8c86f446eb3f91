/* The store's file: its format, its transactions, and what is done when it is damaged.
 * docs/compatibility.md describes the format. One thread at a time may use a Database. */
#pragma once

#include "base/fault.h"

#include <sqlite3.h>

#define STORE_ENDING ".runs.sqlite"

typedef struct {
    char *path;
    sqlite3 *connection; /* NULL until there is a file. */
    uint64_t inode;      /* Of the file that was opened. */
    unsigned openings;   /* When it grows, the file may be another one. */
    bool is_tuned;
    GHashTable *statements; /* From the address of their SQL. */
    int patience;           /* Milliseconds to wait for another process's lock. */
    /* The present transaction's first failure, after which its statements do nothing. */
    int code;
    char *cause;
    char *damage; /* For the user, once a damaged file has been set aside. */
} Database;

typedef enum {
    ACCESS_READ,   /* With no file, the work is skipped. */
    ACCESS_CHANGE, /* Likewise. */
    ACCESS_CREATE
} Access;

/* Opens nothing yet. */
Database *database_new(const char *path);
void database_free(Database *self);

/* Does `work` whole or not at all. A damaged file is set aside, and the work is then done again. A
 * file of a newer format is refused with BOED_INVALID, and every other failure is BOED_FAILED. */
bool database_transact(Database *self, Access access, void (*work)(void *context), void *context,
                       GError **error);

/* Refuses the file if the last transaction found it to be of a newer format. */
bool database_check_format(const Database *self, GError **error);

/* The rest are for `work`. `sql` must be static. `types` has a letter for each value that follows:
 * i for an int64_t, d for a double, and t for text, which may be NULL and must last while the
 * statement is in use. */
sqlite3_stmt *database_query(Database *self, const char *sql, const char *types, ...);
/* Whether the statement has given another row. */
bool database_next(Database *self, sqlite3_stmt *statement);
/* Takes a statement to its end, and returns how many rows it changed. */
size_t database_change(Database *self, sqlite3_stmt *statement);
/* Ends the transaction as damage that SQLite cannot see. */
void database_report_damage(Database *self, const char *cause);

/* Gives the room of removed rows back to the disk, if it can. Call it between transactions. */
void database_shrink(Database *self);
