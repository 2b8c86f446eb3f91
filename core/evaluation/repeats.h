/* Runs that are made again as a test: of whether the model repeats itself, and of whether stored
 * runs still hold. */
#pragma once

#include "evaluation/recorder.h"
#include "evaluation/single_runs.h"

/* Of each test. */
enum { MOST_REPEATS = 4 };

typedef struct {
    Execution *execution; /* Borrowed, as is the next. */
    Recorder *recorder;
    RunSizes sizes;
    bool external;       /* The model asks for the first test. */
    bool changes_unseen; /* So a new version is no news. */
    size_t allowance;    /* What --budget leaves for the first test. */
    size_t repeated;     /* Of this version's runs. */
    bool under_way;      /* The runs that are being made are tests. */
    bool tested_stored;
    char *difference; /* How the model failed to repeat itself, or NULL. */
    Warnings *warnings;
} Repeats;

void repeats_clear(Repeats *self);
/* Takes what the store knows of earlier tests. */
void repeats_recall(Repeats *self);
/* How many runs the tests are still likely to take. */
size_t repeats_due(const Repeats *self);

/* Makes some of these finished runs again, if that test is due. */
bool repeats_test_model(Repeats *self, SingleRun *const *runs, size_t count, GError **error);
/* If the stored runs are in doubt, makes some again, and starts a new version if they differ. */
bool repeats_test_stored(Repeats *self, GError **error);
/* Whether a stored run that worked still does; false if there is none. */
bool repeats_still_works(Repeats *self, bool *works, GError **error);

void repeats_warn(const Repeats *self, Warnings *warnings);
