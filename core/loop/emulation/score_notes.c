#include "loop/emulation/score_notes.h"

enum { MOST_NEEDS = 24 };

double *design_for(const Study *study, const Study *from, const double *design) {
    double *own = g_new(double, study->space.count);
    for (size_t d = 0; d < study->space.count; d++) {
        own[d] = design[name_index(study->space.names[d], (const char *const *)from->space.names,
                                   from->space.count)];
    }
    return own;
}

ScoreNotes *score_notes_new(void) {
    ScoreNotes *self = g_new(ScoreNotes, 1);
    *self =
        (ScoreNotes){g_ptr_array_new(), NULL, needs_new(), g_ptr_array_new_with_free_func(g_free)};
    return self;
}

void score_notes_free(ScoreNotes *self) {
    if (self) {
        g_ptr_array_unref(self->campaigns);
        g_ptr_array_unref(self->needs);
        g_ptr_array_unref(self->rankings);
        g_free(self);
    }
}

void score_notes_keep(ScoreNotes *self, Need *need) {
    if (!self) {
        need_free(need);
        return;
    }
    g_ptr_array_add(self->needs, need);
    guint best = 0;
    double least = INFINITY;
    for (guint i = 0; self->needs->len > MOST_NEEDS && i < self->needs->len; i++) {
        const double shortfall = need_shortfall(self->needs->pdata[i]);
        best = shortfall < least ? i : best;
        least = fmin(shortfall, least);
    }
    if (self->needs->len > MOST_NEEDS) {
        g_ptr_array_remove_index(self->needs, best);
    }
}

void score_notes_note_ranking(ScoreNotes *self, const DesignBatch *batch, const Score *score) {
    if (!self || isnan(score->eig)) {
        return;
    }
    const size_t bytes = batch->campaign->study->space.count * sizeof(double);
    const size_t last = batch->size - 1, earlier = last - batch->pending;
    g_autoptr(GBytes) others = g_bytes_new_static(batch->designs, earlier * bytes);
    Ranking *ranking = g_malloc(sizeof(Ranking) + bytes);
    *ranking = (Ranking){g_bytes_hash(others) * 31 + (guint)score->particles, earlier,
                         batch_step(batch, last), score->eig, 1};
    self->study = batch->campaign->study;
    space_cost(&batch->campaign->study->space, batch_design(batch, last), &ranking->cost, NULL);
    memcpy(ranking->design, batch_design(batch, last), bytes);
    g_ptr_array_add(self->rankings, ranking);
}
