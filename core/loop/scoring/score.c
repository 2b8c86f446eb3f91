#include "loop/scoring/score.h"

#include <math.h>

Score score_unknown(const double *design) {
    return (Score){(double *)design, NAN, NAN, NAN, NAN, NAN, NULL, NULL, NAN, 0};
}

static void score_clear(void *score) {
    g_free(((Score *)score)->design);
}

GArray *scores_new(void) {
    GArray *scores = g_array_new(FALSE, FALSE, sizeof(Score));
    g_array_set_clear_func(scores, score_clear);
    return scores;
}

void scores_add(GArray *scores, const Score *score, size_t variables) {
    Score copy = *score;
    copy.design = g_memdup2(score->design, variables * sizeof(double));
    g_array_append_val(scores, copy);
}
