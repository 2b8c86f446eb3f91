#include "evaluation/store_writer.h"

#include "runtime/thread.h"
#include "store/cache.h"

enum {
    TICK_MILLISECONDS = 300,
    /* So many quick runs are written without waiting for the tick. */
    MOST_WAITING = 20000,
    /* Runs that stay in memory are dropped beyond this. */
    MOST_HELD_BYTES = 512 << 20,
    /* In milliseconds: for another process's lock, when nothing is lost by giving up. */
    SHORT_PATIENCE = 200,
    LONG_PATIENCE = 20000
};

void store_writer_init(StoreWriter *self, RunSizes sizes) {
    *self = (StoreWriter){.sizes = sizes,
                          .warnings = warnings_new(),
                          .store_lock = PTHREAD_MUTEX_INITIALIZER,
                          .files = watched_files_new(),
                          .checked = held_runs_new(),
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .waiting = held_runs_new(),
                          .unfit = held_runs_new(),
                          .wake = PTHREAD_COND_INITIALIZER};
}

static void limit_memory(const StoreWriter *self, HeldRuns *held) {
    const size_t each = 2 * sizeof(StoredRun) + (self->sizes.inputs + self->sizes.outputs) * 8;
    if (held->runs->len > MOST_HELD_BYTES / each) {
        held_runs_empty(held);
    }
}

static void warn_of_change(const StoreWriter *self) {
    const WatchedFiles *files = self->files;
    warnings_add(
        self->warnings, "changed files",
        "%s changed while the model ran, so this answer may mix two versions of the model, "
        "and the runs since are not stored. Give the command again. If the model itself "
        "writes that file, list it under writes in [model].",
        files->changed);
    if (self->say) {
        g_autofree char *message =
            g_strdup_printf("%s has changed, so this command stores no more runs.", files->changed);
        self->say(message);
    }
}

void store_writer_check(StoreWriter *self) {
    /* Only runs that had finished before the files were looked at can be vouched for. */
    pthread_mutex_lock(&self->lock);
    HeldRuns finished = self->waiting;
    self->waiting = held_runs_new();
    pthread_mutex_unlock(&self->lock);

    if (watched_files_check(self->files)) {
        pthread_mutex_lock(&self->lock);
        self->has_changed = true;
        held_runs_move(&self->unfit, &finished);
        held_runs_move(&self->unfit, &self->waiting);
        pthread_mutex_unlock(&self->lock);
        warn_of_change(self);
    }
    limit_memory(self, &self->checked);
    held_runs_move(&self->checked, &finished);
    held_runs_clear(&finished);
}

static bool transact(StoreWriter *self, bool patient, Access access, void (*work)(Store *, void *),
                     void *context, GError **error) {
    Database *database = self->store->database;
    database->patience = patient && !self->slow_to_open ? LONG_PATIENCE : SHORT_PATIENCE;
    const bool done = store_transact(self->store, access, work, context, error);
    self->slow_to_open = database->code == SQLITE_BUSY && (patient || self->slow_to_open);
    if (database->damage) {
        warnings_add(self->warnings, "damaged store", "%s", database->damage);
    }
    return done;
}

bool store_writer_transact(StoreWriter *self, Access access,
                           void (*work)(Store *store, void *context), void *context) {
    g_autoptr(GError) error = NULL;
    if (self->store && !transact(self, true, access, work, context, &error)) {
        warnings_add(self->warnings, "store",
                     "Some runs may be made again, since the store failed: %s.", error->message);
    }
    return self->store && !error;
}

static void add_checked(Store *store, void *context) {
    const GPtrArray *runs = context;
    store_add(store, (StoredRun *const *)runs->pdata, runs->len);
}

static void write_checked(StoreWriter *self, bool patient) {
    if (self->checked.runs->len == 0) {
        return;
    }
    if (self->cache && !self->doubted) {
        cache_mark(self->cache, self->store->version->key);
        g_clear_pointer(&self->cache, g_free);
    }
    g_autoptr(GError) error = NULL;
    const gint64 began = g_get_monotonic_time();
    if (transact(self, patient, ACCESS_CREATE, add_checked, self->checked.runs, &error)) {
        held_runs_empty(&self->checked);
        g_clear_pointer(&self->failure, g_free);
        return;
    }
    /* A full disk may be cleared, so it is tried again, but not for much of the time. */
    const bool busy = self->store->database->code == SQLITE_BUSY;
    const gint64 now = g_get_monotonic_time();
    if (!busy && !patient && !self->next_try && self->say) {
        g_autofree char *message =
            g_strdup_printf("Finished runs are not being stored: %s.", error->message);
        self->say(message);
    }
    self->next_try = busy ? self->next_try : now + 10 * (now - began);
    g_free(self->failure);
    self->failure = g_strdup(error->message);
}

void store_writer_flush(StoreWriter *self) {
    store_writer_check(self);
    write_checked(self, true);
}

/* False once it is time to stop. */
static bool await_tick(StoreWriter *self) {
    const gint64 until = g_get_monotonic_time() + TICK_MILLISECONDS * G_TIME_SPAN_MILLISECOND;
    const struct timespec time = {until / G_USEC_PER_SEC, until % G_USEC_PER_SEC * 1000};
    pthread_mutex_lock(&self->lock);
    for (int code = 0; !code && !self->stopping && self->waiting.runs->len < MOST_WAITING;) {
        code = pthread_cond_timedwait(&self->wake, &self->lock, &time);
    }
    const bool going = !self->stopping;
    pthread_mutex_unlock(&self->lock);
    return going;
}

static void *keep_writing(void *context) {
    StoreWriter *self = context;
    thread_prepare();
    while (await_tick(self)) {
        pthread_mutex_lock(&self->store_lock);
        store_writer_check(self);
        if (g_get_monotonic_time() >= self->next_try) {
            write_checked(self, false);
        }
        pthread_mutex_unlock(&self->store_lock);
    }
    return NULL;
}

/* The caller holds `lock`. */
static void start(StoreWriter *self) {
    if (self->store && !self->started) {
        pthread_condattr_t attributes;
        pthread_condattr_init(&attributes);
        pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
        pthread_cond_init(&self->wake, &attributes);
        pthread_condattr_destroy(&attributes);
        self->started = pthread_create(&self->thread, NULL, keep_writing, self) == 0;
    }
}

void store_writer_start(StoreWriter *self) {
    pthread_mutex_lock(&self->lock);
    start(self);
    pthread_mutex_unlock(&self->lock);
}

void store_writer_add(StoreWriter *self, StoredRun *run) {
    pthread_mutex_lock(&self->lock);
    start(self);
    limit_memory(self, &self->unfit);
    held_runs_add(self->store && !self->has_changed ? &self->waiting : &self->unfit, run);
    if (self->waiting.runs->len == MOST_WAITING) {
        pthread_cond_signal(&self->wake);
    }
    pthread_mutex_unlock(&self->lock);
}

void store_writer_clear(StoreWriter *self) {
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_cond_signal(&self->wake);
    pthread_mutex_unlock(&self->lock);
    if (self->started) {
        pthread_join(self->thread, NULL);
    }
    self->say = NULL;
    store_writer_flush(self);
    /* --adopt goes by which version was used last. */
    if (self->store && self->store->record.id && !self->store->record.last_used) {
        transact(self, false, ACCESS_CREATE, NULL, NULL, NULL);
    }
    store_free(self->store);
    watched_files_free(self->files);
    warnings_free(self->warnings);
    held_runs_clear(&self->checked);
    held_runs_clear(&self->waiting);
    held_runs_clear(&self->unfit);
    g_free(self->cache);
    g_free(self->failure);
}
