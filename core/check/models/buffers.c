#include "check/models/buffers.h"

#include "base/number.h"
#include "check/models/model_fixture.h"

/* `before` holds the inputs as they were. */
typedef bool (*Inspection)(const ModelFixture *fixture, const Batch *before, const Batch *after,
                           GError **error);

/* A model with global state may end its process to fail a run, which here would end the check. */
static bool is_safe_here(ModelFixture *fixture, const Batch *batch, bool *safe, GError **error) {
    *safe = true;
    if (!fixture->model->in_processes) {
        return true;
    }
    g_autoptr(Batch) trial = batch_copy(batch, 0, batch->count);
    if (!model_fixture_run_on(fixture, 0, trial, error)) {
        return false;
    }
    /* A run that ends its process always has a reason, though only the first reason is kept. */
    for (size_t row = 0; row < trial->count; row++) {
        *safe &= !trial->reasons[row];
    }
    return true;
}

static bool inspect_batches(CheckContext *context, Inspection inspect, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    for (Rounds rounds = {.least = 1, .most = FIXTURE_SIZES};
         model_fixture_next(fixture, &rounds);) {
        g_autoptr(Batch) batch =
            model_fixture_draw(fixture, rounds.round, model_fixture_batch_size(&rounds), false);
        g_autoptr(Batch) before = batch_copy(batch, 0, batch->count);
        bool safe = false;
        model_fixture_announce(fixture, batch);
        if (!is_safe_here(fixture, batch, &safe, error) ||
            (safe && !(model_fixture_run_here(fixture, batch, error) &&
                       inspect(fixture, before, batch, error)))) {
            return false;
        }
    }
    return fixture->worked > 0 ||
           broken(error, "no batch of runs worked, though a single run does");
}

static bool all_written(const ModelFixture *fixture, const Batch *before, const Batch *after,
                        GError **error) {
    const Signature *signature = study_run_signature(fixture->study);
    for (size_t row = 0; row < after->count; row++) {
        for (size_t i = 0; !batch_failed(after, row) && i < signature->outputs; i++) {
            if (value_is_unwritten(batch_outputs(after, row)[i])) {
                model_fixture_point_at(fixture, before, row);
                return broken(error, "%s was never given a value", signature->output_names[i]);
            }
        }
    }
    return true;
}

bool model_writes_all(CheckContext *context, GError **error) {
    return inspect_batches(context, all_written, error);
}

static bool in_bounds(const ModelFixture *fixture, const Batch *before, const Batch *after,
                      GError **error) {
    (void)fixture;
    (void)before;
    const struct {
        const char *name;
        const PaddedArray *array;
    } arrays[] = {{"outputs", &after->outputs},
                  {"parameters", &after->parameters},
                  {"design", &after->design}};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++) {
        ptrdiff_t index = 0;
        if (padded_is_overrun(arrays[i].array, &index)) {
            return broken(error, "it wrote %s[%td], and the last is %s[%zu]", arrays[i].name, index,
                          arrays[i].name, arrays[i].array->count - 1);
        }
    }
    return !after->stray_row ||
           broken(error, "it marked a run as failed that is not among the %zu", after->count);
}

bool model_stays_in_bounds(CheckContext *context, GError **error) {
    return inspect_batches(context, in_bounds, error);
}

static bool is_unchanged(const PaddedArray *before, const PaddedArray *after, char *const *names,
                         size_t width, GError **error) {
    for (size_t i = 0; i < before->count; i++) {
        if (before->values[i] != after->values[i]) {
            return broken(error, "it changed %s from %s to %s", names[i % width],
                          number_text(before->values[i]).text, number_text(after->values[i]).text);
        }
    }
    return true;
}

static bool inputs_kept(const ModelFixture *fixture, const Batch *before, const Batch *after,
                        GError **error) {
    const Study *study = fixture->study;
    return is_unchanged(&before->parameters, &after->parameters, study->signature.parameter_names,
                        study->signature.parameters, error) &&
           is_unchanged(&before->design, &after->design, study_run_signature(study)->design_names,
                        study_run_signature(study)->designs, error);
}

bool model_leaves_inputs(CheckContext *context, GError **error) {
    return inspect_batches(context, inputs_kept, error);
}
