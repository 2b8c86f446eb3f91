/* The gain over the design space, scored cheaply enough to be worth a picture. */
#pragma once

#include "loop/scoring/scoring.h"

enum { MOST_SLICES = 12 };

typedef enum {
    GAIN_MAP_SLICES,     /* Along each variable in turn, through the best design. */
    GAIN_MAP_PLANE,      /* Over the plane of two variables. */
    GAIN_MAP_CANDIDATES, /* The study's own list, or a part of it. */
    GAIN_MAP_SEARCHED    /* What the search had already run, since there is a budget. */
} GainMapKind;

typedef struct {
    GainMapKind kind;
    Campaign *campaign;
    const double *best;
    /* How many variables have more than one value to choose from, and the first of them. Only those
     * count here. */
    size_t varying;
    size_t variables[MOST_SLICES];
    size_t particles; /* Behind each score. */
    /* Of Score. One that the constraint forbids has no particles. With one variable, they rise. */
    GArray *scores;
    size_t slice_ends[MOST_SLICES]; /* In `scores`, for GAIN_MAP_SLICES. */
    bool is_planar; /* Whether two variables vary, and no equality ties them to a line. */
} GainMap;

/* `survey` is that of the search which found `best`: see SearchLog. */
GainMap *gain_map_new(Campaign *campaign, const double *best, const GArray *survey, GError **error);
void gain_map_free(GainMap *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GainMap, gain_map_free)

static inline const Score *gain_map_score(const GainMap *self, size_t index) {
    return &g_array_index(self->scores, Score, index);
}

/* What a search maximises: `gain`, one of this score's, per cost if the study has one. */
static inline double per_cost(const Score *score, double gain) {
    return score->cost > 0 ? gain / score->cost : gain;
}

/* Member `index` of `kept` that are spread evenly over `count`, with both ends among them. */
static inline size_t spread_index(size_t index, size_t kept, size_t count) {
    return kept > 1 ? (index * (count - 1) + (kept - 1) / 2) / (kept - 1) : 0;
}

/* Fills `design` with the best one but for one variable's value; under an equality, the others make
 * up for it. Returns whether that is allowed. */
bool gain_map_slice_design(const GainMap *self, size_t variable, double value, double *design);
