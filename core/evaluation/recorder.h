/* Keeps finished runs, in the store or else in memory, and finds them again. Trouble with the store
 * is only ever a warning. */
#pragma once

#include "evaluation/keeping.h"
#include "runtime/model.h"
#include "store/run_rows.h"

/* A run that takes longer is always stored. */
#define SLOW_SECONDS 1e-3
/* Of a quick model that changes unseen, so many runs are stored, only to test it by. */
enum { MOST_SAMPLES = 8 };

typedef struct Recorder Recorder;

/* It starts with no store. */
Recorder *recorder_new(const Model *model);
/* Writes what is left. */
void recorder_free(Recorder *self);
/* Fails only for a store of a newer format. */
bool recorder_open(Recorder *self, const Keeping *keeping, GError **error);

/* NULL with no store. */
const ModelVersion *recorder_version(const Recorder *self);
/* What the store says of this version, with no text but `difference`. Clear it. */
VersionRecord recorder_record(Recorder *self);
/* Whether there is any run to find. */
bool recorder_has_runs(const Recorder *self);

/* Starts watching the model's files. Adding a run does so too. */
void recorder_start(Recorder *self);
/* Copies a run. Any thread. */
void recorder_add(Recorder *self, const StoredRun *run);
/* The same for a run that is not worth looking for. */
void recorder_add_sample(Recorder *self, const StoredRun *run);
/* Sets each of `found` to a copy of the run with the inputs of that one of `wanted`, or to NULL.
 * Returns how many of them this process has neither made nor found before. */
size_t recorder_find(Recorder *self, const StoredRun *const *wanted, size_t count,
                     StoredRun **found);
/* Copies of the first `most` stored runs of a kind. With RUNS_ALL, those in memory too. */
GPtrArray *recorder_list(Recorder *self, RunChoice which, size_t most);
/* How many of `runs` this process has neither made nor found before. They then count as found. */
size_t recorder_count_unseen(Recorder *self, const GPtrArray *runs);

/* Whether the stored runs are from before the user deleted the cache, or have all failed, or are of
 * a model that changes unseen. */
bool recorder_doubts(const Recorder *self);
/* Ends the doubt. Unless they `agree` with the model, a new version starts. */
void recorder_settle(Recorder *self, bool agree);
/* As store_note_repeats. */
void recorder_note_repeats(Recorder *self, size_t repeated, const char *difference);
/* Removes those of these runs that are stored as failed. */
void recorder_remove_failed(Recorder *self, GPtrArray *runs);

/* Whether the model's files have stayed as they were. */
bool recorder_is_steady(Recorder *self);
/* Writes what is waiting, and says whether every run that it was given is in the store. */
bool recorder_flush(Recorder *self);
/* Flushes, and adds its warnings. */
void recorder_warn(Recorder *self, Warnings *warnings);
