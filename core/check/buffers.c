/* What a model does to the arrays that it is given. */
#include "base/number.h"
#include "check/models.h"
#include "check/rig.h"

/* `before` holds the inputs as they were. */
typedef bool (*Inspection)(const Rig *rig, const Batch *before, const Batch *after, GError **error);

/* A model with global state may end its process to fail a run, which here would end the check. */
static bool is_safe_here(Rig *rig, const Batch *batch, bool *safe, GError **error) {
    *safe = true;
    if (!rig->model->in_processes) {
        return true;
    }
    g_autoptr(Batch) trial = batch_copy(batch, 0, batch->count);
    if (!rig_run_on(rig, 0, trial, error)) {
        return false;
    }
    /* A run that ends its process always has a reason, though only the first reason is kept. */
    for (size_t row = 0; row < trial->count; row++) {
        *safe &= !trial->reasons[row];
    }
    return true;
}

static bool inspect_batches(Exam *exam, Inspection inspect, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (!rig) {
        return false;
    }
    for (Pace pace = {.least = 1, .most = RIG_SIZES}; rig_next(rig, &pace);) {
        g_autoptr(Batch) batch = rig_draw(rig, pace.round, rig_batch_size(&pace), false);
        g_autoptr(Batch) before = batch_copy(batch, 0, batch->count);
        bool safe = false;
        rig_point_at(rig, batch, 0);
        if (!is_safe_here(rig, batch, &safe, error) ||
            (safe && !(rig_run_here(rig, batch, error) && inspect(rig, before, batch, error)))) {
            return false;
        }
    }
    return rig->worked > 0 || broken(error, "no batch of runs worked, though a single run does");
}

static bool all_written(const Rig *rig, const Batch *before, const Batch *after, GError **error) {
    const Outputs *outputs = &rig->study->outputs;
    for (size_t row = 0; row < after->count; row++) {
        for (size_t i = 0; !batch_failed(after, row) && i < outputs->count; i++) {
            if (value_is_unwritten(batch_outputs(after, row)[i])) {
                rig_point_at(rig, before, row);
                return broken(error, "%s was never given a value", outputs->names[i]);
            }
        }
    }
    return true;
}

bool model_writes_all(Exam *exam, GError **error) {
    return inspect_batches(exam, all_written, error);
}

static bool in_bounds(const Rig *rig, const Batch *before, const Batch *after, GError **error) {
    (void)rig;
    (void)before;
    const struct {
        const char *name;
        const Fenced *array;
    } arrays[] = {{"outputs", &after->outputs},
                  {"parameters", &after->parameters},
                  {"design", &after->design}};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++) {
        ptrdiff_t index = 0;
        if (fenced_is_breached(arrays[i].array, &index)) {
            return broken(error, "it wrote %s[%td], and the last is %s[%zu]", arrays[i].name, index,
                          arrays[i].name, arrays[i].array->count - 1);
        }
    }
    return !after->stray_row ||
           broken(error, "it marked a run as failed that is not among the %zu", after->count);
}

bool model_stays_in_bounds(Exam *exam, GError **error) {
    return inspect_batches(exam, in_bounds, error);
}

static bool is_unchanged(const Fenced *before, const Fenced *after, char *const *names,
                         size_t width, GError **error) {
    for (size_t i = 0; i < before->count; i++) {
        if (before->values[i] != after->values[i]) {
            return broken(error, "it changed %s from %s to %s", names[i % width],
                          number_text(before->values[i]).text, number_text(after->values[i]).text);
        }
    }
    return true;
}

static bool inputs_kept(const Rig *rig, const Batch *before, const Batch *after, GError **error) {
    const Study *study = rig->study;
    return is_unchanged(&before->parameters, &after->parameters, study->prior.names,
                        study->prior.count, error) &&
           is_unchanged(&before->design, &after->design, study->space.names, study->space.count,
                        error);
}

bool model_leaves_inputs(Exam *exam, GError **error) {
    return inspect_batches(exam, inputs_kept, error);
}
