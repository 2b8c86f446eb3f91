#include "evaluation/emulation.h"

#include "base/number.h"
#include "probability/prediction.h"

#include <math.h>

enum { MOST_ASKED = 64, ASKED_PARTICLES = 128, HELD_OUTPUTS = 1 << 18 };

static void asked_free(void *pointer) {
    Asked *self = pointer;
    g_free(self->parameters);
    g_free(self->designs);
    g_free(self);
}

Emulation *emulation_new(Runtime *runtime, GError **error) {
    Emulator *emulator = emulator_new(runtime, error);
    if (!emulator) {
        return NULL;
    }
    Emulation *self = g_new(Emulation, 1);
    *self = (Emulation){.emulator = emulator,
                        .budget = runtime->study->budget,
                        .asked = g_ptr_array_new_with_free_func(asked_free),
                        .asked_stride = 1,
                        .added_noise = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                             (GDestroyNotify)g_bytes_unref, g_free),
                        .standing = {.error = NAN, .settled = true},
                        .warnings = warnings_new()};
    runtime->study->budget = 0;
    return self;
}

void emulation_free(Emulation *self) {
    if (self) {
        emulator_free(self->emulator);
        g_ptr_array_unref(self->asked);
        g_hash_table_unref(self->added_noise);
        warnings_free(self->warnings);
        g_free(self);
    }
}

void emulation_forget_asked(Emulation *self) {
    g_ptr_array_set_size(self->asked, 0);
    self->asked_count = 0;
    self->asked_stride = 1;
}

static Study *study_of(const Emulation *self) {
    return self->emulator->runtime->study;
}

/* Takes the first request's particles; or, if `varies`, one from each request. */
static void remember(Emulation *self, const PredictionRequest *requests,
                     const double *const *parameters, size_t count, bool varies) {
    if (self->asked_count++ % self->asked_stride != 0) {
        return;
    }
    const size_t width = study_of(self)->prior.count, variables = study_of(self)->space.count;
    const size_t kept = MIN(count, ASKED_PARTICLES);
    Asked *asked = g_new(Asked, 1);
    *asked = (Asked){kept, requests->step, g_new(double, kept *width),
                     g_new(double, kept *variables), varies};
    for (size_t i = 0; i < kept; i++) {
        memcpy(asked->parameters + i * width, varies ? parameters[i] : *parameters + i * width,
               width * sizeof(double));
        memcpy(asked->designs + i * variables, requests[varies ? i : 0].design,
               variables * sizeof(double));
    }
    g_ptr_array_add(self->asked, asked);
    if (self->asked->len == 2 * MOST_ASKED) {
        for (guint i = 1; i < self->asked->len; i++) {
            g_ptr_array_remove_index(self->asked, i);
        }
        self->asked_stride *= 2;
    }
}

void emulation_add_noise(Emulation *self, const double *design, size_t step, const double *sds) {
    g_hash_table_insert(self->added_noise, input_key(self->emulator->runtime, design, step),
                        g_memdup2(sds, study_of(self)->outputs.count * sizeof(double)));
}

char *emulation_identity(const Emulation *self) {
    return g_strdup_printf("%s %u", self->emulator->identity ? self->emulator->identity : "",
                           g_hash_table_size(self->added_noise));
}

static void add_noise(const Emulation *self, const PredictionRequest *request) {
    const Outputs *outputs = &study_of(self)->outputs;
    g_autoptr(GBytes) key = input_key(self->emulator->runtime, request->design, request->step);
    const double *sds = g_hash_table_lookup(self->added_noise, key);
    for (size_t i = 0; sds && i < request->count * outputs->count; i++) {
        boed_prediction *prediction = &request->predictions[i];
        if (prediction->scale > 0) {
            prediction->scale = hypot(prediction->scale, sds[i % outputs->count]);
        }
    }
}

static char *describe_failure(const Emulation *self, const PredictionRequest *request,
                              const double *parameters) {
    const Study *study = study_of(self);
    g_autofree char *at = values_text(study->prior.names, parameters, study->prior.count);
    g_autofree char *with = space_describe(&study->space, request->design);
    return g_strdup_printf("%s with %s, going by the emulator", at, with);
}

static void deliver(const Emulation *self, Purpose purpose, const PredictionRequest *request,
                    const double *parameters, const double *values) {
    Study *study = study_of(self);
    const size_t width = study->outputs.model_count;
    if (request->outputs) {
        memcpy(request->outputs, values, request->count * width * sizeof(double));
    }
    if (request->predictions) {
        outputs_predict(&study->outputs, parameters, request->design, values, request->count,
                        request->predictions);
        if (purpose == PURPOSE_POSTERIOR && g_hash_table_size(self->added_noise) > 0) {
            add_noise(self, request);
        }
    }
    g_auto(Tally) tally = {.runs = request->count};
    for (size_t i = 0; i < request->count; i++) {
        const bool failed =
            isnan(request->predictions ? request->predictions[i * study->outputs.count].center
                                       : values[i * width]);
        if (failed && tally.failed++ == 0 && !request->tally->first_failure) {
            tally.first_failure =
                describe_failure(self, request, parameters + i * study->prior.count);
        }
    }
    tally_add(request->tally, &tally);
}

/* For requests that share their particles. */
static bool meet(Emulation *self, Purpose purpose, const PredictionRequest *requests, size_t count,
                 const double *parameters, GError **error) {
    if (!self->emulator->identity) {
        self->starved = true;
        self->starved_of = purpose;
        return fault(error, BOED_FAILED, "the emulator has no runs to predict from");
    }
    const size_t width = requests->count * study_of(self)->outputs.model_count;
    g_autofree ModelInput *inputs = g_new(ModelInput, count);
    g_autofree double *values = g_new(double, count *width);
    for (size_t i = 0; i < count; i++) {
        inputs[i] = (ModelInput){parameters, requests[i].design, requests[i].step};
    }
    if (!emulator_predict(self->emulator, inputs, count, requests->count, values, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        deliver(self, purpose, &requests[i], parameters, values + i * width);
    }
    return true;
}

bool emulation_predict(Emulation *self, Purpose purpose, const PredictionRequest *requests,
                       const double *const *parameters, size_t count, GError **error) {
    const bool varies = count > 1 && requests->count == 1;
    for (size_t i = 0; purpose == PURPOSE_PREDICT && i < (varies ? 1 : count); i++) {
        if (requests[i].count > 0) {
            remember(self, &requests[i], &parameters[i], varies ? count : requests[i].count,
                     varies);
        }
    }
    for (size_t first = 0, end = 1; first < count; first = end++) {
        const size_t particles = requests[first].count;
        const size_t width = particles * study_of(self)->outputs.model_count;
        while (end < count && parameters[end] == parameters[first] &&
               requests[end].count == particles && (end - first) * width < HELD_OUTPUTS) {
            end++;
        }
        if (particles > 0 &&
            !meet(self, purpose, requests + first, end - first, parameters[first], error)) {
            return false;
        }
    }
    return true;
}

void emulation_warn(const Emulation *self, const Tally *made, Warnings *warnings) {
    const Training *training = &self->emulator->training;
    warnings_merge(warnings, self->warnings, "");
    if (training->partly_failed > 0) {
        warnings_add(warnings, "partly failed runs",
                     "%zu model runs failed at only some values of the sweep, but the emulator "
                     "takes them to fail at all, so the answer may be wrong. Sweep only the values "
                     "that always work, or leave the sweep out.",
                     training->partly_failed);
    }
    if (training->failed > 0) {
        warnings_add(warnings, "failed runs",
                     "%zu of the %zu model runs behind this answer failed, and parameters like "
                     "theirs count as impossible. If they are not, mend the model or narrow the "
                     "priors or design ranges. One was at %s",
                     training->failed, training->count,
                     made->first_failure ? made->first_failure : training->first_failure);
    }
    tally_warn(&(Tally){.retried = made->retried,
                        .lost = made->lost,
                        .model_warning = made->model_warning},
               warnings);
}
