/* Where an answer needs the emulator to be right, and how right: some particles at some designs,
 * with a weight for the error of each prediction. */
#pragma once

#include "evaluation/emulation.h"
#include "loop/campaign.h"

#include <math.h>

typedef enum {
    NEED_POSTERIOR, /* The posterior's particles, at the measured designs. */
    NEED_OTHER_FIT, /* Parameters that only the emulator's word keeps out of the posterior. */
    NEED_GAIN,      /* At designs whose gain is part of the answer. */
    NEED_RIVAL,     /* At a design that might be the best after all. */
    NEED_PREDICTION /* At a design whose prediction is part of the answer. */
} NeedKind;

typedef struct {
    NeedKind kind;
    const Emulator *emulator;
    size_t members, particles, outputs; /* Its points are members x particles. */
    /* The first particles test the emulator. Runs are made at the others, if there are any: a run
     * at a test would say nothing of the particles that the test stands for. */
    size_t tests;
    double *parameters, *designs;
    ModelInput *inputs;
    double *weights;       /* points x outputs. Errors are multiplied by them, and then squared. */
    double failure_weight; /* Of a particle's chance of being wrongly taken to fail, or to work. */
    /* These are from need_guess. */
    Guess *guesses; /* points x outputs */
    double *failures;
} Need;

/* Copies particles x parameters `parameters`. Its weights start at 0. */
Need *need_new(NeedKind kind, const Emulator *emulator, size_t members, const double *parameters,
               size_t particles, size_t tests);
/* The same for the first `tests` particles of the campaign's ensemble, and `others` near the rest.
 */
Need *need_of_ensemble(NeedKind kind, const Campaign *campaign, size_t members, size_t tests,
                       size_t others);
void need_free(Need *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Need, need_free)
/* An array that owns its needs. */
GPtrArray *needs_new(void);

/* Copies the design of `count` points, from `first` on. */
void need_place(Need *self, size_t first, size_t count, const double *design, size_t step);
/* Asks the emulator about every point, as it is now. */
bool need_guess(Need *self, GError **error);

/* Over the tests: the mean root of a particle's weighted squared errors, and its mean chance of
 * being wrongly taken to fail or to work. */
double need_error(const Need *self);
double need_doubt(const Need *self);
/* Both together. The need is met when this is at most 1. */
double need_shortfall(const Need *self);
/* The worst of them; 0 if there are none. */
double needs_shortfall(const GPtrArray *needs);
/* The rms error in noise sds, over the tests' predictions that have a weight; or NaN. */
double need_rms(const Need *self);
/* What one point adds to its particle's weighted squared errors. */
double need_cost(const Need *self, size_t point);

static inline size_t need_points(const Need *self) {
    return self->members * self->particles;
}

static inline bool need_works(const Need *self, size_t point) {
    return self->failures[point] <= 0.5;
}

static inline bool need_is_of_data(const Need *self) {
    return self->kind == NEED_POSTERIOR || self->kind == NEED_OTHER_FIT;
}
