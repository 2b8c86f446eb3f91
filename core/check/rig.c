#include "check/rig.h"

#include "check/setting.h"
#include "runtime/pool.h"
#include "runtime/random.h"
#include "runtime/worker.h"

enum { PARAMETER_STREAM, DESIGN_STREAM, DESIGN_TRIES = 1000, STEPS_TRIED = 3, PATIENT_ROUNDS = 8 };

Rig *rig_new(Exam *exam, GError **error) {
    g_autoptr(Rig) self = g_new0(Rig, 1);
    self->exam = exam;
    Study *study = self->study = setting_study(exam, error);
    if (!study) {
        return NULL;
    }
    g_autoptr(GError) cause = NULL;
    pool_set_threads(pool_cores());
    self->stream = random_stream(study->seed, STREAM_TRUTH, 0);
    self->model = model_new(exam->plugin, study, RIG_WORKERS, &cause);
    self->domain =
        self->model ? domain_new(study, study->candidates, study->candidate_count, &cause) : NULL;
    if (!self->domain) {
        setting_blame(exam, &cause, error);
        return NULL;
    }
    return g_steal_pointer(&self);
}

void rig_free(Rig *self) {
    if (self) {
        domain_free(self->domain);
        model_free(self->model);
        study_free(self->study);
        g_free(self);
    }
}

static void draw_design(const Rig *self, boed_stream stream, double *design) {
    g_autofree double *point = g_new(double, self->domain->dimensions);
    for (size_t i = 0; i < DESIGN_TRIES; i++) {
        random_uniform(stream, i, point, self->domain->dimensions);
        if (domain_design(self->domain, point, design)) {
            return;
        }
    }
    domain_design(self->domain, self->domain->start, design);
}

Batch *rig_draw(const Rig *self, size_t number, size_t count, bool differentiate) {
    const Study *study = self->study;
    const boed_stream stream = boed_substream(self->stream, number);
    Batch *batch = batch_new(study, count, differentiate);
    g_autofree double *latents = g_new(double, batch->parameters.count);
    random_normal(boed_substream(stream, PARAMETER_STREAM), 0, latents, batch->parameters.count);
    prior_map(&study->prior, latents, count, batch->parameters.values);
    draw_design(self, boed_substream(stream, DESIGN_STREAM), batch->design.values);
    if (self->model->uses_step) {
        batch->step += (number - 1) % (study->steps ? MIN(study->steps, STEPS_TRIED) : STEPS_TRIED);
    }
    return batch;
}

void rig_point_at(const Rig *self, const Batch *batch, size_t row) {
    g_autofree char *input = batch_describe(batch, row);
    exam_input(self->exam, "%s%s", input,
               setting_is_made_up(self->exam)
                   ? "; the model has no example, so this is made up: try boed check STUDY"
                   : "");
}

static bool run_in_instance(Rig *self, size_t worker, Batch *batch, GError **error) {
    g_autoptr(GError) cause = NULL;
    Instance *instance = model_started(self->model, worker, &cause);
    return instance ? batch_evaluate(batch, instance, error)
                    : setting_blame(self->exam, &cause, error);
}

static bool run_in_process(const Rig *self, Child *process, Batch *batch, GError **error) {
    g_autofree Request *request = batch_request(batch);
    g_autofree Reply *reply = g_malloc0(reply_size(request));
    reply_reset(reply, request);
    return worker_perform(process, self->exam->plugin, self->study, request, reply, error) &&
           batch_take_reply(batch, request, reply, error);
}

bool rig_run_on(Rig *self, size_t worker, Batch *batch, GError **error) {
    return self->model->in_processes
               ? run_in_process(self, &self->model->workers[worker].process, batch, error)
               : run_in_instance(self, worker, batch, error);
}

static bool count_working(Rig *self, const Batch *batch) {
    for (size_t row = 0; row < batch->count; row++) {
        self->worked += !batch_failed(batch, row);
    }
    return true;
}

bool rig_run(Rig *self, Batch *batch, GError **error) {
    rig_point_at(self, batch, 0);
    return rig_run_on(self, 0, batch, error) && count_working(self, batch);
}

bool rig_run_here(Rig *self, Batch *batch, GError **error) {
    rig_point_at(self, batch, 0);
    return run_in_instance(self, 0, batch, error) && count_working(self, batch);
}

bool rig_run_apart(Rig *self, Child *process, Batch *batch, GError **error) {
    rig_point_at(self, batch, 0);
    return run_in_process(self, process, batch, error) && count_working(self, batch);
}

bool rig_next(const Rig *self, Pace *pace) {
    return pace_next(pace) || (self->worked == 0 && pace->round <= PATIENT_ROUNDS);
}

size_t rig_batch_size(const Pace *pace) {
    /* Odd sizes too, for loops that are unrolled; and large ones, for buffers of a fixed size. */
    static const size_t SIZES[RIG_SIZES] = {2, 1, 3, 8, 17, 64, 257, 1025, 2048};
    return SIZES[(pace->round - 1) % RIG_SIZES];
}
