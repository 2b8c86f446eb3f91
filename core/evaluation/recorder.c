#include "evaluation/recorder.h"

#include "evaluation/store_writer.h"
#include "store/cache.h"
#include "store/run_table.h"

#include <stdatomic.h>

struct Recorder {
    const Model *model;
    ModelVersion *version;
    char *cache;
    StoreWriter writer;
    atomic_bool has_runs;
    GHashTable *seen; /* The hashes of stored runs made or found so far, under the writer's lock. */
};

static void lock(Recorder *self) {
    pthread_mutex_lock(&self->writer.store_lock);
}

static void unlock(Recorder *self) {
    pthread_mutex_unlock(&self->writer.store_lock);
}

Recorder *recorder_new(const Model *model) {
    Recorder *self = g_new0(Recorder, 1);
    self->model = model;
    self->seen = g_hash_table_new(NULL, NULL);
    store_writer_init(&self->writer, run_sizes(model->study, model->uses_step));
    return self;
}

void recorder_free(Recorder *self) {
    if (self) {
        store_writer_clear(&self->writer);
        model_version_free(self->version);
        g_hash_table_unref(self->seen);
        g_free(self->cache);
        g_free(self);
    }
}

bool recorder_open(Recorder *self, const Keeping *keeping, GError **error) {
    StoreWriter *writer = &self->writer;
    writer->say = keeping->say;
    if (!keeping->store) {
        return true;
    }
    self->version = model_version_new(self->model, writer->files);
    writer->store = store_new(keeping->store, self->version);
    writer->cache = g_strdup(keeping->cache);
    if (!store_writer_transact(writer, ACCESS_READ, NULL, NULL) &&
        !database_check_format(writer->store->database, error)) {
        warnings_clear(writer->warnings);
        return false;
    }
    const VersionRecord *record = &writer->store->record;
    const bool unseen = self->model->changes_unseen;
    const bool are_samples = unseen && record->runs <= MOST_SAMPLES && record->seconds > 0 &&
                             record->seconds < SLOW_SECONDS;
    self->has_runs = record->runs > 0 && !are_samples;
    self->cache = g_strdup(keeping->cache);
    if (unseen && record->runs == 0) {
        cache_remove_entries(self->cache);
    }
    writer->doubted = record->runs > 0 && (unseen || record->failed == record->runs ||
                                           !cache_has_mark(keeping->cache, self->version->key));
    return true;
}

const ModelVersion *recorder_version(const Recorder *self) {
    return self->version;
}

VersionRecord recorder_record(Recorder *self) {
    lock(self);
    VersionRecord copy = self->writer.store ? self->writer.store->record : (VersionRecord){0};
    copy.model = copy.label = copy.created = NULL;
    copy.difference = g_strdup(copy.difference);
    unlock(self);
    return copy;
}

bool recorder_has_runs(const Recorder *self) {
    return self->has_runs;
}

void recorder_start(Recorder *self) {
    store_writer_start(&self->writer);
}

/* Whether it is the first time. */
static bool see(Recorder *self, const StoredRun *run) {
    pthread_mutex_lock(&self->writer.lock);
    const bool is_new = g_hash_table_add(self->seen, GSIZE_TO_POINTER(run->hash));
    pthread_mutex_unlock(&self->writer.lock);
    return is_new;
}

void recorder_add_sample(Recorder *self, const StoredRun *run) {
    see(self, run);
    store_writer_add(&self->writer, stored_run_copy(run, self->writer.sizes));
}

void recorder_add(Recorder *self, const StoredRun *run) {
    recorder_add_sample(self, run);
    self->has_runs = true;
}

typedef struct {
    const StoredRun *const *wanted;
    size_t count;
    StoredRun **found;
} Lookup;

static void find_stored(Store *store, void *context) {
    const Lookup *lookup = context;
    for (size_t i = 0; i < lookup->count; i++) {
        if (!lookup->found[i]) {
            lookup->found[i] = store_find(store, lookup->wanted[i]);
        }
    }
}

size_t recorder_find(Recorder *self, const StoredRun *const *wanted, size_t count,
                     StoredRun **found) {
    StoreWriter *writer = &self->writer;
    lock(self);
    pthread_mutex_lock(&writer->lock);
    const HeldRuns *const held[] = {&writer->waiting, &writer->checked, &writer->unfit};
    for (size_t i = 0; i < count; i++) {
        const StoredRun *run = NULL;
        for (size_t k = 0; k < G_N_ELEMENTS(held) && !run; k++) {
            run = held_runs_find(held[k], wanted[i], writer->sizes);
        }
        found[i] = run ? stored_run_copy(run, writer->sizes) : NULL;
    }
    pthread_mutex_unlock(&writer->lock);
    store_writer_transact(writer, ACCESS_READ, find_stored, &(Lookup){wanted, count, found});
    unlock(self);
    size_t first_seen = 0;
    for (size_t i = 0; i < count; i++) {
        first_seen += found[i] && see(self, found[i]);
    }
    return first_seen;
}

typedef struct {
    RunChoice which;
    size_t most;
    RunSizes sizes;
    HeldRuns runs;
} Listing;

static void add_copy(const StoredRun *run, void *context) {
    Listing *listing = context;
    StoredRun plain = *run;
    plain.derivatives = NULL;
    held_runs_add(&listing->runs, stored_run_copy(&plain, listing->sizes));
}

static void list_stored(Store *store, void *context) {
    const Listing *listing = context;
    store_visit(store, listing->which, listing->most, add_copy, context);
}

static int by_hash(const void *one, const void *other) {
    const int64_t first = (int64_t)(*(const StoredRun *const *)one)->hash;
    const int64_t second = (int64_t)(*(const StoredRun *const *)other)->hash;
    return (first > second) - (first < second);
}

GPtrArray *recorder_list(Recorder *self, RunChoice which, size_t most) {
    StoreWriter *writer = &self->writer;
    Listing listing = {which, most, writer->sizes, held_runs_new()};
    lock(self);
    store_writer_transact(writer, ACCESS_READ, list_stored, &listing);
    pthread_mutex_lock(&writer->lock);
    const HeldRuns *const held[] = {&writer->waiting, &writer->checked, &writer->unfit};
    for (size_t k = 0; which == RUNS_ALL && k < G_N_ELEMENTS(held); k++) {
        for (size_t i = 0; i < held[k]->runs->len; i++) {
            add_copy(held[k]->runs->pdata[i], &listing);
        }
    }
    pthread_mutex_unlock(&writer->lock);
    unlock(self);
    GPtrArray *runs = g_ptr_array_ref(listing.runs.runs);
    held_runs_clear(&listing.runs);
    g_ptr_array_sort(runs, by_hash);
    return runs;
}

size_t recorder_count_unseen(Recorder *self, const GPtrArray *runs) {
    size_t count = 0;
    for (size_t i = 0; i < runs->len; i++) {
        count += see(self, runs->pdata[i]);
    }
    return count;
}

bool recorder_doubts(const Recorder *self) {
    return self->writer.doubted;
}

void recorder_settle(Recorder *self, bool agree) {
    StoreWriter *writer = &self->writer;
    lock(self);
    if (!agree) {
        cache_remove_entries(self->cache);
        self->has_runs = false;
    }
    if (agree || store_writer_transact(writer, ACCESS_CREATE, store_retire, NULL)) {
        cache_mark(self->cache, self->version->key);
        g_clear_pointer(&writer->cache, g_free);
    } else {
        /* Its runs must not be used, though they cannot be set aside. */
        g_clear_pointer(&writer->store, store_free);
    }
    writer->doubted = false;
    unlock(self);
}

void recorder_note_repeats(Recorder *self, size_t repeated, const char *difference) {
    lock(self);
    store_writer_flush(&self->writer);
    if (!self->writer.failure && !self->writer.files->changed) {
        store_writer_transact(
            &self->writer, ACCESS_CREATE, store_note_repeats,
            &(VersionRecord){.repeated = repeated, .difference = (char *)difference});
    }
    unlock(self);
}

static void remove_failed(Store *store, void *context) {
    const GPtrArray *runs = context;
    for (size_t i = 0; i < runs->len; i++) {
        store_remove_failed(store, runs->pdata[i]);
    }
}

void recorder_remove_failed(Recorder *self, GPtrArray *runs) {
    lock(self);
    store_writer_flush(&self->writer);
    store_writer_transact(&self->writer, ACCESS_CHANGE, remove_failed, runs);
    unlock(self);
}

bool recorder_is_steady(Recorder *self) {
    lock(self);
    store_writer_check(&self->writer);
    const bool steady = !self->writer.files->changed;
    unlock(self);
    return steady;
}

bool recorder_flush(Recorder *self) {
    StoreWriter *writer = &self->writer;
    lock(self);
    store_writer_flush(writer);
    if (writer->failure) {
        warnings_add(writer->warnings, "unstored runs",
                     "%u finished model run%s could not be stored, and will be made again: %s.",
                     writer->checked.runs->len, plural(writer->checked.runs->len), writer->failure);
    }
    const bool whole = writer->store && !writer->failure && !writer->files->changed;
    unlock(self);
    return whole;
}

void recorder_warn(Recorder *self, Warnings *warnings) {
    recorder_flush(self);
    lock(self);
    warnings_merge(warnings, self->writer.warnings, "");
    unlock(self);
}
