#include "projection.h"

#include "normal_noise.h"
#include "span.h"

#include <math.h>

enum { PREDICTIONS_AT_ONCE = 1 << 20 };

typedef struct {
    boed_question question; /* First, so that its pointer leads back here. */
    const boed_question *whole;
    Span span;
} Projection;

static const boed_question *whole_of(const boed_question *question) {
    return ((const Projection *)question)->whole;
}

static void as_predictions(const double *coordinates, size_t count, boed_prediction *predictions) {
    for (size_t i = 0; i < count; i++) {
        predictions[i] = (boed_prediction){coordinates[i], 1, 0};
    }
}

static boed_status predict(const boed_question *question, const double *latents, size_t count,
                           boed_prediction *predictions) {
    const boed_question *whole = whole_of(question);
    const Span *span = &((const Projection *)question)->span;
    const size_t outputs = whole->noise->outputs;
    const size_t most = 1 + PREDICTIONS_AT_ONCE / outputs;
    Arena arena = {0};
    boed_prediction *runs =
        arena_take(&arena, (count < most ? count : most) * outputs, sizeof(boed_prediction));
    double *values = arena_doubles(&arena, outputs + span->rank);
    boed_status status = count > whole->predictions_left(whole) ? BOED_EXHAUSTED : BOED_OK;
    for (size_t first = 0; first < count && status == BOED_OK && !arena.failed; first += most) {
        const size_t made = count - first < most ? count - first : most;
        status = whole->predict(whole, latents + first * whole->parameters, made, runs);
        for (size_t j = 0; j < made && status == BOED_OK; j++) {
            for (size_t k = 0; k < outputs; k++) {
                values[k] = runs[j * outputs + k].center;
            }
            span_split(span, values, values + outputs);
            as_predictions(values + outputs, span->rank, predictions + (first + j) * span->rank);
        }
    }
    return arena_finish(&arena, whole->host, status);
}

static size_t predictions_left(const boed_question *question) {
    return whole_of(question)->predictions_left(whole_of(question));
}

static boed_status ask(const boed_question *question, const char *name, const char *const *options,
                       boed_score *score) {
    return whole_of(question)->ask(whole_of(question), name, options, score);
}

static boed_status ask_about_all(const boed_question *question, const char *name,
                                 const char *const *options, boed_score *score) {
    return whole_of(question)->ask_about_all(whole_of(question), name, options, score);
}

static bool project(Projection *self, Arena *arena) {
    const boed_question *whole = self->whole;
    if (!is_plain_normal(whole->noise) ||
        !span_find(&self->span, arena, whole->noise, whole->predictions, whole->count)) {
        return false;
    }
    const size_t size = whole->count * self->span.rank;
    boed_prediction *predictions = arena_take(arena, size, sizeof(boed_prediction));
    /* These plugins are built with the host, so its struct is theirs. */
    self->question = *whole;
    self->question.noise = normal_noise(arena, whole->host, self->span.rank, true);
    self->question.predictions = predictions;
    self->question.predict = predict;
    self->question.predictions_left = predictions_left;
    self->question.ask = ask;
    self->question.ask_about_all = ask_about_all;
    if (!arena->failed) {
        as_predictions(self->span.coordinates, size, predictions);
    }
    return !arena->failed;
}

boed_status estimate_projected(const boed_question *question, Estimate *estimate,
                               boed_score *score) {
    Arena arena = {0};
    Projection projection = {.whole = question};
    const boed_question *asked = project(&projection, &arena) ? &projection.question : question;
    return arena_finish(&arena, question->host, arena.failed ? BOED_OK : estimate(asked, score));
}
