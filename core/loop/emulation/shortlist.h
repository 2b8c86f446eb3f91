/* Picks the runs that would do most to meet some needs. */
#pragma once

#include "loop/emulation/need.h"

typedef struct {
    const Need *need;
    size_t point;
} Pick;

/* Up to `wanted` of Pick, among the points of `needs` whose training_key is not in `tried`. */
GArray *shortlist_pick(const Emulator *emulator, const GPtrArray *needs, GHashTable *tried,
                       size_t wanted, GError **error);
