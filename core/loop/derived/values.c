#include "loop/derived/values.h"

#include "runtime/progress.h"

#include <math.h>

enum { MOST_NAMED = 5 };

DerivedValues *derived_values_new(Predictor *predictor, const double *latents,
                                  const double *parameters, size_t particles, size_t step) {
    Derived *derived = &predictor_runtime(predictor)->study->derived;
    DerivedValues *self = g_new(DerivedValues, 1);
    *self = (DerivedValues){.predictor = predictor,
                            .derived = derived,
                            .purpose = latents ? PURPOSE_PREDICT : PURPOSE_TRUTH,
                            .step = step,
                            .particles = particles,
                            .latents = latents,
                            .parameters = parameters,
                            .values = g_new0(double, particles * derived->count + 1),
                            .known = g_new0(size_t, derived->count + 1),
                            .outputs = g_new0(double *, derived->count + 1),
                            .predicted = g_new0(size_t, derived->count + 1)};
    return self;
}

void derived_values_free(DerivedValues *self) {
    if (!self) {
        return;
    }
    for (size_t line = 0; line < self->derived->count; line++) {
        g_free(self->outputs[line]);
    }
    g_free(self->values);
    g_free(self->known);
    g_free(self->outputs);
    g_free(self->predicted);
    tally_clear(&self->tally);
    g_free(self);
}

static const Study *study_of(const DerivedValues *self) {
    return predictor_runtime(self->predictor)->study;
}

static void load(const DerivedValues *self, size_t particle) {
    derived_load(self->derived, self->parameters + particle * study_of(self)->prior.count,
                 self->values + particle * self->derived->count);
}

/* Runs the model at the line's design. If that depends on the particle, each is a request. */
static bool predict(DerivedValues *self, size_t line, size_t particles, GError **error) {
    const Study *study = study_of(self);
    const size_t first = self->predicted[line], width = study->signature.outputs;
    const size_t each = self->derived->lines[line].design_varies ? 1 : particles - first;
    g_autofree double *designs = g_new(double, (particles - first) / each * study->space.count);
    g_autoptr(GArray) requests = g_array_new(FALSE, FALSE, sizeof(PredictionRequest));
    double *outputs = self->outputs[line] = g_renew(double, self->outputs[line], particles *width);
    for (size_t i = first * width; i < particles * width; i++) {
        outputs[i] = NAN;
    }
    for (size_t i = first; i < particles; i += each) {
        double *design = designs + requests->len * study->space.count;
        PredictionRequest request = {
            .design = design,
            .step = self->step,
            .count = each,
            .latents = self->latents ? self->latents + i * study->prior.count : NULL,
            .parameters = self->parameters + i * study->prior.count,
            .outputs = outputs + i * width,
            .tally = &self->tally};
        load(self, i);
        if (derived_design(self->derived, line, design, &request.step)) {
            g_array_append_val(requests, request);
        }
    }
    g_auto(Stage) stage = progress_begin("Predicting for [derived]");
    progress_part(stage, predictor_runtime(self->predictor)->instances[BOED_KIND_EXECUTOR], 0, 1);
    const bool done =
        predictor_predict(self->predictor, self->purpose, (const void *)requests->data,
                          requests->len, particles, error);
    self->predicted[line] = done ? particles : first;
    return done;
}

static bool find_line(DerivedValues *self, size_t line, size_t particles, GError **error) {
    const DerivedLine *own = &self->derived->lines[line];
    if (own->predicts && self->predicted[own->same_design] < particles &&
        !predict(self, own->same_design, particles, error)) {
        return false;
    }
    for (; self->known[line] < particles; self->known[line]++) {
        const size_t i = self->known[line];
        load(self, i);
        self->values[i * self->derived->count + line] = derived_evaluate(
            self->derived, line,
            own->predicts ? self->outputs[own->same_design] + i * study_of(self)->signature.outputs
                          : NULL);
    }
    return true;
}

bool derived_values_find(DerivedValues *self, const bool *wanted, size_t particles,
                         GError **error) {
    g_autofree bool *needed = derived_needed(self->derived, wanted);
    for (size_t line = 0; line < self->derived->count; line++) {
        if (needed[line] && !find_line(self, line, particles, error)) {
            return false;
        }
    }
    return true;
}

void derived_values_warn(const DerivedValues *self, Warnings *warnings) {
    const Derived *derived = self->derived;
    for (size_t line = 0, named = 0; line < derived->count && named < MOST_NAMED; line++) {
        size_t undefined = 0, infinite = 0;
        for (size_t i = 0; i < self->known[line]; i++) {
            undefined += isnan(self->values[i * derived->count + line]) != 0;
            infinite += isinf(self->values[i * derived->count + line]) != 0;
        }
        if (undefined + infinite == 0) {
            continue;
        }
        const bool blames_model = derived->lines[line].predicts && self->tally.first_failure;
        g_autofree char *topic = g_strconcat("derived ", derived->names[line], NULL);
        warnings_add(warnings, topic,
                     "The derived quantity %s (%s) is %s for %zu of %zu particles (%.3g%%). Its "
                     "summary leaves them out, and as a target they count as one more value.%s%s",
                     derived->names[line], derived->lines[line].place,
                     !infinite    ? "NaN (not a number)"
                     : !undefined ? "infinite"
                                  : "NaN or infinite",
                     undefined + infinite, self->known[line],
                     100.0 * (double)(undefined + infinite) / (double)self->known[line],
                     blames_model ? " The first model run that failed was at " : "",
                     blames_model ? self->tally.first_failure : "");
        named++;
    }
    tally_warn(&(Tally){.model_warning = self->tally.model_warning}, warnings);
}
