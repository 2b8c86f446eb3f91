#include "runtime/model.h"

#include "runtime/fingerprint.h"
#include "runtime/interrupt.h"
#include "runtime/worker.h"

enum { MOST_WORKERS = 4096 };

/* `study`, unless it is NULL, learns which of its design variables may be infinite. */
static boed_traits describe(const Instance *instance, size_t threads, const Study *study) {
    const boed_setup *setup = &instance->setup;
    g_autofree bool *takes_infinity = g_new0(bool, setup->designs + 1);
    const boed_model *table = &instance->plugin->model;
    boed_traits traits = {.size = sizeof traits,
                          .flags = table->flags,
                          .workers = threads,
                          .revision = table->revision,
                          .takes_infinity = takes_infinity};
    if (table->describe) {
        table->describe(instance->state, &traits);
    }
    for (size_t i = 0; study && i < setup->designs; i++) {
        const Space *space = &study->space;
        const size_t index =
            name_index(setup->design_names[i], (const char *const *)space->names, space->count);
        if (index < space->count) {
            space->variables[index].takes_infinity = takes_infinity[i];
        }
    }
    traits.takes_infinity = NULL;
    traits.workers = CLAMP(traits.workers, 1, MOST_WORKERS);
    return traits;
}

static bool start_worker(Model *self, Worker *worker, GError **error) {
    const Plugin *plugin = self->first->plugin;
    if (!worker->instance) {
        worker->instance =
            instance_new(plugin, self->study, self->study->document, self->first, error);
        if (!worker->instance) {
            return false;
        }
        describe(worker->instance, self->runner.workers, NULL);
    }
    Instance *instance = worker->instance;
    worker->started = !plugin->model.start ||
                      instance_result(instance, plugin->model.start(instance->state), error);
    return worker->started;
}

/* The first instance starts before any other exists, so that they can copy from it. */
static bool start_first(Model *self, GError **error) {
    pthread_mutex_lock(&self->starting);
    if (!self->workers[0].started && !self->broken) {
        start_worker(self, &self->workers[0], &self->broken);
    }
    pthread_mutex_unlock(&self->starting);
    return !self->broken ||
           fault(error, (boed_status)self->broken->code, "%s", self->broken->message);
}

Instance *model_started(Model *self, size_t worker, GError **error) {
    Worker *own = &self->workers[worker];
    return start_first(self, error) && (own->started || start_worker(self, own, error))
               ? own->instance
               : NULL;
}

static bool perform(Model *self, size_t worker, const Request *request, Reply *reply,
                    GError **error) {
    if (self->in_processes) {
        return worker_perform(&self->workers[worker].process, self->first->plugin, self->study,
                              request, reply, error);
    }
    Instance *instance = model_started(self, worker, error);
    if (instance) {
        task_perform(instance, request, reply);
    }
    return instance != NULL;
}

static void run(const boed_runner *runner, size_t worker, const boed_task *task) {
    Model *self = (Model *)runner;
    g_autoptr(GError) error = NULL;
    reply_reset(task->reply, task->request);
    if (worker >= runner->workers) {
        fault(&error, BOED_FAILED, "the executor used worker %zu, but there are only %zu", worker,
              runner->workers);
    } else if (interrupt_check(&error)) {
        perform(self, worker, task->request, task->reply, &error);
    }
    if (error) {
        reply_set_error(task->reply, error);
    }
}

static uint64_t fingerprint(const boed_runner *runner) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    fingerprint_add_model(sum, ((const Model *)runner)->first);
    uint64_t digest[4];
    g_checksum_get_digest(sum, (guint8 *)digest, &(gsize){sizeof digest});
    return digest[0];
}

static bool *find_shares(const Instance *instance) {
    const boed_series *series = instance_series(instance);
    const size_t designs = instance->inputs->run_designs;
    g_autofree bool *shares = g_new0(bool, designs + 1);
    bool any = false;
    for (size_t i = 0; series && i < designs; i++) {
        any |= shares[i] = model_inputs_share(instance->inputs, series, instance->state, i);
    }
    return any ? g_steal_pointer(&shares) : NULL;
}

Model *model_new(const Plugin *plugin, const Study *study, size_t threads, GError **error) {
    Instance *first = instance_new(plugin, study, study->document, NULL, error);
    if (!first) {
        return NULL;
    }
    const boed_traits traits = describe(first, threads, study);
    Model *self = g_new(Model, 1);
    *self = (Model){.runner = {.size = sizeof(boed_runner),
                               .workers = traits.workers,
                               .run = run,
                               .fingerprint = fingerprint},
                    .study = study,
                    .first = first,
                    .uses_step = traits.flags & BOED_USES_STEP,
                    .in_processes = traits.flags & BOED_GLOBAL_STATE,
                    .stored_only = traits.flags & BOED_STORED_ONLY,
                    .is_external = traits.flags & BOED_EXTERNAL,
                    .changes_unseen = (traits.flags & BOED_CHANGES_UNSEEN) && !study->model_version,
                    .revision = traits.revision,
                    .has_jacobian =
                        instance_extension(first, BOED_JACOBIAN) && !first->inputs->design_varies,
                    .shares = find_shares(first),
                    .workers = g_new0(Worker, traits.workers),
                    .starting = PTHREAD_MUTEX_INITIALIZER};
    self->workers[0].instance = first;
    return self;
}

void model_free(Model *self) {
    if (!self) {
        return;
    }
    /* Backwards, since the others may borrow from the first. */
    for (size_t i = self->runner.workers; i-- > 0;) {
        child_stop(&self->workers[i].process);
        instance_free(self->workers[i].instance);
    }
    g_free(self->shares);
    g_free(self->workers);
    g_clear_error(&self->broken);
    g_free(self);
}
