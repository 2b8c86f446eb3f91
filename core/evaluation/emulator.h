/* The study's emulator, which learns from the model's runs and predicts in its place. It stays as
 * it is between fits. The rounds in loop/emulation decide when to make runs and fit again. */
#pragma once

#include "evaluation/training.h"
#include "runtime/runtime.h"

/* One run's inputs. */
typedef struct {
    const double *parameters; /* The unknown ones, in the user's units. */
    const double *design;
    size_t step;
} ModelInput;

/* What the emulator says of one of the model's outputs, on the working scale. */
typedef struct {
    double value;
    double error; /* Its sd, which is finite but may be huge. */
    double noise; /* See noise_width. An output that nobody measures has a made-up one. */
} Guess;

typedef struct {
    Runtime *runtime;
    Instance *instance;
    Coordinates coordinates;
    boed_run_counts counts;
    double *unshared;     /* See noise_unshared. */
    GHashTable *withheld; /* The keys of runs that it must not learn from: a rehearsal's truth. */
    Training training;
    GArray *focus;  /* See boed_runs. */
    char *identity; /* A checksum of all that its predictions depend on; NULL before a fit. */
    bool provisional;
} Emulator;

/* Refuses a study that the plugin cannot learn. It fits nothing. */
Emulator *emulator_new(Runtime *runtime, GError **error);
void emulator_free(Emulator *self);

/* Replaces `training`. Predictions must wait for the next fit. */
void emulator_take(Emulator *self, const RunTable *table);
/* Says where predictions matter, for the next fit to more runs than the plugin can use. */
void emulator_focus(Emulator *self, const ModelInput *inputs, size_t count);
/* See boed_runs for `provisional`. It does nothing if the result would be the same. */
bool emulator_fit(Emulator *self, bool provisional, GError **error);

/* Fills inputs x count x the model's outputs in the user's units, for `count` sets of parameters at
 * each input's design. The inputs all point at those. A run that would fail is all NaN. */
bool emulator_predict(const Emulator *self, const ModelInput *inputs, size_t designs, size_t count,
                      double *outputs, GError **error);
/* Fills count x the model's outputs `guesses`, and for each input the chance that it would fail. */
bool emulator_guess(const Emulator *self, const ModelInput *inputs, size_t count, Guess *guesses,
                    double *failures, GError **error);

/* See boed_shortlist. Weights are count x the model's outputs, and for errors like a Guess's. */
typedef struct {
    const ModelInput *inputs;
    const Guess *guesses;
    const double *weights, *failure_weights;
    size_t count;
} Shortlist;

/* Fills `chosen` with `wanted` positions, if the plugin offers to choose. */
bool emulator_choose(const Emulator *self, const Shortlist *list, size_t wanted, size_t *chosen,
                     GError **error);
/* Fills the inputs as the plugin sees them: count x coordinates_count. */
void emulator_scale(const Emulator *self, const ModelInput *inputs, size_t count, double *scaled);
