/* Meets requests from the emulator, and remembers what the rounds need to know of them. */
#pragma once

#include "evaluation/emulator.h"
#include "evaluation/emulator_standing.h"
#include "evaluation/request.h"

/* Some particles that a prediction was wanted for. */
typedef struct {
    size_t count, step;
    double *parameters;
    double *designs; /* One for each particle if `varies`; else one. */
    bool varies;
} Asked;

typedef struct Emulation {
    Emulator *emulator;
    size_t budget;        /* The study's, which here limits real runs alone; 0 if there is none. */
    size_t reserved_runs; /* Of --max-runs, for a rehearsal's truth. */
    /* Set when a request fails because nothing has been fitted, to that request's purpose. */
    bool starved;
    Purpose starved_of;
    GPtrArray *asked; /* Of Asked: an even sample of the requests with PURPOSE_PREDICT. */
    size_t asked_count, asked_stride;
    /* From a design and step to an sd for each measured output, which PURPOSE_POSTERIOR adds to the
     * noise there. */
    GHashTable *added_noise;
    Standing standing;
    Warnings *warnings; /* About that standing. */
} Emulation;

/* Takes the budget from the study, since predictions are then free. */
Emulation *emulation_new(Runtime *runtime, GError **error);
void emulation_free(Emulation *self);

/* `parameters` has each request's, in the user's units. */
bool emulation_predict(Emulation *self, Purpose purpose, const PredictionRequest *requests,
                       const double *const *parameters, size_t count, GError **error);
void emulation_forget_asked(Emulation *self);
/* Copies an sd for each measured output into `added_noise`. */
void emulation_add_noise(Emulation *self, const double *design, size_t step, const double *sds);
/* Of all that its predictions depend on, beyond the study and the plugin's file. */
char *emulation_identity(const Emulation *self);
/* Adds the warnings about its standing, and about the model's own runs: those that it learnt from,
 * and this process's, which are in `made`. */
void emulation_warn(const Emulation *self, const Tally *made, Warnings *warnings);
