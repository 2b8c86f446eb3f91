/* A count of model runs, and of what went wrong with them. Only this folder edits one. */
#pragma once

#include "runtime/warnings.h"

#include <stdbool.h>

typedef struct {
    size_t runs;
    size_t failed;
    size_t retried;      /* Lost to a time-out or a signal, and tried again. */
    size_t lost;         /* Of the failed, those that were lost to the last. */
    char *first_failure; /* Its input and the cause. */
    char *model_warning; /* The first that the model gave. */
    /* Those of the failures that came in scoring designs, which rule out no parameters. */
    size_t failed_in_scores;
    char *first_in_scores;
} Tally;

void tally_clear(Tally *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tally, tally_clear)

void tally_add(Tally *self, const Tally *other);
/* A new tally of both. Either may be NULL. */
Tally tally_sum(const Tally *one, const Tally *other);
/* Adds the warnings that these runs call for. */
void tally_warn(const Tally *self, Warnings *warnings);

#define TALLY_TYPE "(tttmsms)"
/* Runs that stayed lost are never stored, so their count is not kept. */
GVariant *tally_pack(const Tally *self);
Tally tally_unpack(GVariant *packed);
