#include "check/models/model_fixture.h"

#include "check/support/check_study.h"
#include "loop/search/geometry.h"
#include "runtime/pool.h"
#include "runtime/random.h"
#include "runtime/worker.h"

enum { PARAMETER_STREAM, DESIGN_STREAM, DESIGN_TRIES = 1000, STEPS_TRIED = 3, PATIENT_ROUNDS = 8 };

ModelFixture *model_fixture_new(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) self = g_new0(ModelFixture, 1);
    self->context = context;
    Study *study = self->study = check_study_new(context, error);
    if (!study) {
        return NULL;
    }
    g_autoptr(GError) cause = NULL;
    pool_set_threads(pool_cores());
    self->stream = random_stream(study->seed, STREAM_TRUTH, 0);
    self->model = model_new(context->plugin, study, FIXTURE_WORKERS, &cause);
    self->domain = self->model ? geometry_open(study, context->registry, study->candidates,
                                               study->candidate_count, &cause)
                               : NULL;
    if (!self->domain) {
        check_study_blame(context, &cause, error);
        return NULL;
    }
    if (self->model->stored_only) {
        skip(error, "it makes no runs here");
        return NULL;
    }
    return g_steal_pointer(&self);
}

void model_fixture_free(ModelFixture *self) {
    if (self) {
        domain_free(self->domain);
        model_free(self->model);
        study_free(self->study);
        g_free(self);
    }
}

static void draw_design(const ModelFixture *self, boed_stream stream, double *design) {
    g_autofree double *point = g_new(double, self->domain->dimensions);
    for (size_t i = 0; i < DESIGN_TRIES; i++) {
        random_uniform(stream, i, point, self->domain->dimensions);
        if (domain_design(self->domain, point, design)) {
            return;
        }
    }
    domain_design(self->domain, self->domain->start, design);
}

Batch *model_fixture_draw(const ModelFixture *self, size_t number, size_t count,
                          bool differentiate) {
    const Study *study = self->study;
    const boed_stream stream = boed_substream(self->stream, number);
    Batch *batch = batch_new(study, count, differentiate);
    g_autofree double *draws = g_new(double, count * study->prior.count);
    random_normal(boed_substream(stream, PARAMETER_STREAM), 0, draws, count * study->prior.count);
    prior_map(&study->prior, draws, count, draws);
    prior_complete(&study->prior, draws, count, batch->parameters.values);
    g_autofree double *design = g_new(double, study->space.count);
    draw_design(self, boed_substream(stream, DESIGN_STREAM), design);
    sweep_leave_out(&study->sweep, design, study->space.count, batch->design.values);
    if (self->model->uses_step) {
        batch->step += (number - 1) % (study->steps ? MIN(study->steps, STEPS_TRIED) : STEPS_TRIED);
    }
    return batch;
}

static char *describe(const ModelFixture *self, const Batch *batch, size_t row) {
    g_autofree char *input = batch_describe(batch, row);
    return g_strconcat(input,
                       check_study_is_made_up(self->context)
                           ? "; the model has no example, so this is made up: try boed check STUDY"
                           : "",
                       NULL);
}

void model_fixture_point_at(const ModelFixture *self, const Batch *batch, size_t row) {
    g_autofree char *input = describe(self, batch, row);
    check_input(self->context, "%s", input);
}

double model_fixture_allowance(const ModelFixture *self, size_t runs) {
    const boed_host *host = &self->model->first->host;
    const double timeout = host->number(host, "timeout");
    return timeout > 0 ? timeout * (double)runs : 0;
}

void model_fixture_announce(const ModelFixture *self, const Batch *batch) {
    g_autofree char *input = describe(self, batch, 0);
    g_autofree Request *request = batch->count > 1 ? batch_request(batch) : NULL;
    g_autofree char *runs =
        request ? g_base64_encode((const guchar *)request, request_size(request)) : NULL;
    check_runs(self->context, input, runs, model_fixture_allowance(self, batch->count));
}

static bool run_in_instance(ModelFixture *self, size_t worker, Batch *batch, GError **error) {
    g_autoptr(GError) cause = NULL;
    Instance *instance = model_started(self->model, worker, &cause);
    if (instance && batch_evaluate(batch, instance, &cause)) {
        return true;
    }
    return !instance || self->context->tested->has_study
               ? check_study_blame(self->context, &cause, error)
               : relay(&cause, error);
}

static bool run_in_process(const ModelFixture *self, Child *process, Batch *batch, GError **error) {
    g_autofree Request *request = batch_request(batch);
    g_autofree Reply *reply = g_malloc0(reply_size(request));
    reply_reset(reply, request);
    return worker_perform(process, self->context->plugin, self->study, request, reply, error) &&
           batch_take_reply(batch, request, reply, error);
}

bool model_fixture_run_on(ModelFixture *self, size_t worker, Batch *batch, GError **error) {
    return self->model->in_processes
               ? run_in_process(self, &self->model->workers[worker].process, batch, error)
               : run_in_instance(self, worker, batch, error);
}

static bool count_working(ModelFixture *self, const Batch *batch) {
    for (size_t row = 0; row < batch->count; row++) {
        self->worked += !batch_failed(batch, row);
    }
    return true;
}

bool model_fixture_run(ModelFixture *self, Batch *batch, GError **error) {
    model_fixture_announce(self, batch);
    return model_fixture_run_on(self, 0, batch, error) && count_working(self, batch);
}

bool model_fixture_run_here(ModelFixture *self, Batch *batch, GError **error) {
    model_fixture_announce(self, batch);
    return run_in_instance(self, 0, batch, error) && count_working(self, batch);
}

bool model_fixture_run_apart(ModelFixture *self, Child *process, Batch *batch, GError **error) {
    model_fixture_announce(self, batch);
    return run_in_process(self, process, batch, error) && count_working(self, batch);
}

bool model_fixture_next(const ModelFixture *self, Rounds *rounds) {
    return rounds_next(rounds) || (self->worked == 0 && rounds->round <= PATIENT_ROUNDS);
}

size_t model_fixture_batch_size(const Rounds *rounds) {
    /* Odd sizes too, for loops that are unrolled; and large ones, for buffers of a fixed size. */
    static const size_t SIZES[FIXTURE_SIZES] = {2, 1, 3, 8, 17, 64, 257, 1025, 2048};
    return SIZES[(rounds->round - 1) % FIXTURE_SIZES];
}
