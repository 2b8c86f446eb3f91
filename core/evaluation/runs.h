/* The lower layer of a model run's road: from raw inputs to raw outputs, with an outcome for each
 * run. It works in the terms of the study's signature, and knows nothing of priors or noise. */
#pragma once

#include "evaluation/reuse.h"
#include "runtime/runtime.h"
#include "store/run_table.h"

#include <stdatomic.h>

typedef struct {
    Reuse reuse;
    const Model *model;
    size_t left;                       /* Of the limit on runs, unless it shares another's. */
    atomic_bool is_slow;               /* Some run took long enough to be stored. */
    bool takes_samples;                /* Of a model that changes unseen, and has no stored run. */
    atomic_size_t tasks;               /* Counted meanwhile. */
    atomic_bool failed_while_stopping; /* So the signal may be what a run failed of. */
    /* This process made runs for another copy of boed, and has nothing more to do. */
    bool served;
} Runs;

/* In a copy of boed that only serves another, it returns once that one has finished. */
Runs *runs_new(Runtime *runtime, GError **error);
void runs_free(Runs *self);
/* Call it before any run. Without it, nothing is read or written. */
bool runs_open(Runs *self, const Keeping *keeping, GError **error);

/* Meets `count` requests, from the store where it can. At most `retries` lost runs are tried again.
 * After an error, the receiver has still been given the first of them that were finished. */
bool runs_make(Runs *self, const RunInputs *sets, size_t count, size_t retries,
               RunReceiver *receiver, GError **error);

/* For an emulator: every run is kept from now on, in memory if it cannot be stored. */
void runs_keep_all(Runs *self);
/* All this version's runs, in an order that depends on their inputs alone. If the user has deleted
 * the cache, it first makes a few again. They count as taken from the store. */
RunTable *runs_table(Runs *self, GError **error);

/* Lets `runs` more be made from now on, or SIZE_MAX for no limit. It starts as --max-runs. */
void runs_allow(Runs *self, size_t runs);
/* From now on its runs count towards the limit of `other`, which must outlive them. */
void runs_share_limit(Runs *self, Runs *other);
/* How many of them are left, after the tests that are due; SIZE_MAX if there is no limit. */
size_t runs_left(const Runs *self);
/* Whether the last call failed because none were. */
bool runs_at_limit(const Runs *self);
/* How many runs this command is likely to want from now on, for saying its price. */
void runs_expect(Runs *self, size_t runs);
/* Adds to that, unless an emulator decides what is run. */
void runs_expect_more(Runs *self, size_t runs);
/* As predictor_hold_back. */
size_t runs_hold_back(Runs *self, size_t spare);

/* The model's own runs, tests and second tries included; and those taken from the store. */
size_t runs_made(const Runs *self);
size_t runs_taken(const Runs *self);

/* Whether what rests on the runs so far may go into the cache. */
bool runs_may_be_cached(Runs *self);
/* Stores what is waiting, and adds the warnings about the store and the tests. `any_failed` says
 * that the answer rests on failed runs. */
void runs_warn(Runs *self, bool any_failed, Warnings *warnings);
