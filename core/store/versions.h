/* The versions of a model that a store holds runs of. */
#pragma once

#include "store/database.h"
#include "store/stored_run.h"

/* What the model is at present. */
typedef struct {
    char *key;              /* A checksum of all that makes it this version. */
    char *model, *label;    /* The plugin's name, and model_version or NULL. */
    char *inputs, *outputs; /* Their names, with spaces between. */
    char *levels;           /* What named levels and a sweep add to the meaning of the numbers. */
    RunSizes sizes;
} ModelVersion;

void model_version_free(ModelVersion *self);

/* What the store says of a version. */
typedef struct {
    int64_t id; /* 0 if it has never heard of it. */
    char *model, *label, *created;
    bool last_used;
    size_t runs, failed;
    double seconds;
    size_t repeated;  /* Runs that were made twice, as a test, */
    char *difference; /* and how one of them differed, or NULL. */
} VersionRecord;

void version_record_clear(VersionRecord *self);

/* A store, as the present version sees it. */
typedef struct {
    Database *database;
    const ModelVersion *version;
    VersionRecord record; /* As of the last transaction. */
    unsigned opening;     /* The database's, in which `record` was read. */
} Store;

/* Borrows the version. It opens nothing yet. */
Store *store_new(const char *path, const ModelVersion *version);
void store_free(Store *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

/* As database_transact, with `record` up to date before and after `work`, which may be NULL. With
 * ACCESS_CREATE, the version gets a record if it has none, and becomes the one last used. */
bool store_transact(Store *self, Access access, void (*work)(Store *store, void *context),
                    void *context, GError **error);

/* Two kinds of `work`, for ACCESS_CREATE. The first adds the `repeated` and `difference` of a
 * VersionRecord. The second leaves this version's runs unused, and starts another like it. */
void store_note_repeats(Store *self, void *record);
void store_retire(Store *self, void *unused);

/* Of VersionRecord, oldest first. */
GArray *store_versions(Store *self, GError **error);
/* Copies those runs of the version last used before this one that this one lacks. */
bool store_adopt(Store *self, size_t *adopted, GError **error);

typedef enum { FORGET_FAILED, FORGET_OLD, FORGET_ALL } Forget;
bool store_forget(Store *self, Forget which, size_t *forgotten, GError **error);
