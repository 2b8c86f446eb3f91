#include "loop/emulation/need.h"

#include "runtime/random.h"

#include <math.h>

/* A particle to run at is moved by this share of the gap between two others. */
static const double JITTER = 0.2;
/* One particle's errors count in full up to this many times what is allowed. Beyond that it is
 * simply wrong, however far. */
static const double WRONG = 8;

Need *need_new(NeedKind kind, const Emulator *emulator, size_t members, const double *parameters,
               size_t particles, size_t tests) {
    const Study *study = emulator->runtime->study;
    const size_t points = members * particles, outputs = study->outputs.model_count;
    Need *self = g_new(Need, 1);
    *self =
        (Need){.kind = kind,
               .emulator = emulator,
               .members = members,
               .particles = particles,
               .outputs = outputs,
               .tests = tests,
               .parameters = g_memdup2(parameters, particles * study->prior.count * sizeof(double)),
               .designs = g_new(double, points * study->space.count),
               .inputs = g_new(ModelInput, points),
               .weights = g_new0(double, points *outputs),
               .guesses = g_new(Guess, points * outputs),
               .failures = g_new(double, points)};
    return self;
}

Need *need_of_ensemble(NeedKind kind, const Campaign *campaign, size_t members, size_t tests,
                       size_t others) {
    const Emulator *emulator = campaign->emulation->emulator;
    const Ensemble *ensemble = campaign->ensemble;
    const size_t width = ensemble->parameters;
    const boed_stream stream =
        random_stream(campaign->study->seed, STREAM_EMULATOR, emulator->training.count + 1);
    tests = MIN(tests, ensemble->count);
    const size_t first = tests < ensemble->count / 2 ? tests : 0;
    g_autofree double *latents = g_new(double, (tests + others) * width);
    memcpy(latents, ensemble->latents, tests * width * sizeof(double));
    for (size_t i = 0; i < others; i++) {
        double uniforms[3];
        const double *drawn[3];
        random_uniform(stream, i, uniforms, 3);
        for (size_t j = 0; j < 3; j++) {
            const size_t offset = (size_t)(uniforms[j] * (double)(ensemble->count - first));
            drawn[j] = ensemble->latents + (first + offset) * width;
        }
        for (size_t p = 0; p < width; p++) {
            latents[(tests + i) * width + p] = drawn[0][p] + JITTER * (drawn[1][p] - drawn[2][p]);
        }
    }
    prior_map(&campaign->study->prior, latents, tests + others, latents);
    return need_new(kind, emulator, members, latents, tests + others, tests);
}

void need_free(Need *self) {
    if (self) {
        g_free(self->parameters);
        g_free(self->designs);
        g_free(self->inputs);
        g_free(self->weights);
        g_free(self->guesses);
        g_free(self->failures);
        g_free(self);
    }
}

GPtrArray *needs_new(void) {
    return g_ptr_array_new_with_free_func((GDestroyNotify)need_free);
}

void need_place(Need *self, size_t first, size_t count, const double *design, size_t step) {
    const Study *study = self->emulator->runtime->study;
    double *copy = self->designs + first * study->space.count;
    memcpy(copy, design, study->space.count * sizeof(double));
    for (size_t i = first; i < first + count; i++) {
        self->inputs[i] =
            (ModelInput){self->parameters + i % self->particles * study->prior.count, copy, step};
    }
}

bool need_guess(Need *self, GError **error) {
    return emulator_guess(self->emulator, self->inputs, need_points(self), self->guesses,
                          self->failures, error);
}

double need_cost(const Need *self, size_t point) {
    double cost = 0;
    for (size_t i = point * self->outputs; i < (point + 1) * self->outputs; i++) {
        const double weighted = self->guesses[i].error * self->weights[i];
        cost += weighted * weighted;
    }
    return need_works(self, point) ? cost : 0;
}

double need_error(const Need *self) {
    double sum = 0;
    for (size_t particle = 0; particle < self->tests; particle++) {
        double cost = 0;
        for (size_t member = 0; member < self->members; member++) {
            cost += need_cost(self, member * self->particles + particle);
        }
        const double error = sqrt(cost);
        sum += error < WRONG ? error : WRONG * (1 + log(fmin(error, DBL_MAX) / WRONG));
    }
    return sum / (double)self->tests;
}

double need_doubt(const Need *self) {
    double sum = 0;
    for (size_t particle = 0; particle < self->tests; particle++) {
        double most = 0;
        for (size_t member = 0; member < self->members; member++) {
            const double chance = self->failures[member * self->particles + particle];
            most = fmax(most, fmin(chance, 1 - chance));
        }
        sum += most;
    }
    return sum / (double)self->tests;
}

double need_shortfall(const Need *self) {
    return hypot(need_error(self), self->failure_weight * need_doubt(self));
}

double need_rms(const Need *self) {
    double squares = 0, count = 0;
    for (size_t i = 0; i < need_points(self) * self->outputs; i++) {
        const size_t point = i / self->outputs;
        if (self->weights[i] > 0 && point % self->particles < self->tests &&
            need_works(self, point)) {
            squares += pow(self->guesses[i].error / self->guesses[i].noise, 2);
            count++;
        }
    }
    return sqrt(squares / count);
}

double needs_shortfall(const GPtrArray *needs) {
    double worst = 0;
    for (size_t i = 0; i < needs->len; i++) {
        worst = fmax(worst, need_shortfall(needs->pdata[i]));
    }
    return worst;
}
