/* What the scores of one attempt at an answer showed, for the rounds to look at afterwards. */
#pragma once

#include "loop/emulation/need.h"
#include "loop/scoring/batch.h"
#include "loop/scoring/score.h"

/* A design that a search tried. */
typedef struct {
    guint contest;  /* The same for scores that differ only in this design. */
    size_t earlier; /* Members before it in its batch, beside pending ones. */
    size_t step;
    double gain, cost;
    double design[];
} Ranking;

struct ScoreNotes {
    GPtrArray *campaigns; /* Borrowed: those that the answer rests on and that have an emulator. */
    const Study *study;   /* Whose order the rankings' designs are in. */
    GPtrArray *needs;     /* Of the final scores; of very many, those that fall shortest. */
    GPtrArray *rankings;  /* Of Ranking. */
};

/* Puts a design into the order of another study with the same variables. The caller frees it. */
double *design_for(const Study *study, const Study *from, const double *design);

ScoreNotes *score_notes_new(void);
void score_notes_free(ScoreNotes *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ScoreNotes, score_notes_free)

/* Both take NULL for notes that nobody wants. The first takes the need. */
void score_notes_keep(ScoreNotes *self, Need *need);
void score_notes_note_ranking(ScoreNotes *self, const DesignBatch *batch, const Score *score);
