/* Model runs that are wanted. */
#pragma once

#include "evaluation/emulator.h"
#include "loop/campaign.h"

typedef struct {
    const Study *study;
    GArray *inputs;    /* Of ModelInput, */
    GPtrArray *arrays; /* which point into these. */
} RunList;

RunList *run_list_new(const Study *study);
void run_list_free(RunList *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RunList, run_list_free)

/* Copies the input. */
void run_list_add(RunList *self, const ModelInput *input);
/* Adds `count` that are spread over the prior, and over the allowed designs and the measured ones.
 * Each `round` gives others. */
bool run_list_spread(RunList *self, const Campaign *campaign, size_t count, size_t round,
                     GError **error);

static inline const ModelInput *run_list_input(const RunList *self, size_t index) {
    return &g_array_index(self->inputs, ModelInput, index);
}
