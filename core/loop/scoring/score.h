/* What a design is worth. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* What an experiment is expected to teach, in nats. A number that is not known is NaN; `eig` is
 * NaN only where the model mostly fails. */
typedef struct {
    double *design;
    double eig, lower, upper, lower_se, upper_se;
    const char *lower_by, *upper_by; /* Interned; NULL for a missing bound. */
    double cost;                     /* NaN if the study has none. */
    size_t particles;
    double widening; /* How far each bound was moved out for an emulator's error. */
} Score;

/* A score that borrows `design`, and of which nothing is known. */
Score score_unknown(const double *design);

/* An empty array of Score, which owns their designs. */
GArray *scores_new(void);
/* Adds a copy of `score`, with a copy of its design of `variables` values. */
void scores_add(GArray *scores, const Score *score, size_t variables);
/* Makes the scores of a batch's first one, two, three... members agree that more experiments never
 * teach less: each lower bound also holds for the later scores, and each upper for the earlier. */
void scores_make_cumulative(GArray *scores);
