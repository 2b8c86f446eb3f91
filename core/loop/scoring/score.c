#include "loop/scoring/score.h"

#include <math.h>

Score score_unknown(const double *design) {
    return (Score){(double *)design, NAN, NAN, NAN, NAN, NAN, NULL, NULL, NAN, 0, 0};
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

void scores_make_cumulative(GArray *scores) {
    Score *each = (Score *)scores->data;
    for (size_t i = scores->len; i-- > 1;) {
        Score *earlier = &each[i - 1];
        if (each[i].upper < earlier->upper) {
            earlier->upper = each[i].upper;
            earlier->upper_se = each[i].upper_se;
            earlier->upper_by = each[i].upper_by;
            earlier->eig = MIN(earlier->eig, fmax(earlier->upper, earlier->lower));
        }
    }
    for (size_t i = 1; i < scores->len; i++) {
        const Score *earlier = &each[i - 1];
        if (each[i].lower < earlier->lower) {
            each[i].lower = earlier->lower;
            each[i].lower_se = earlier->lower_se;
            each[i].lower_by = earlier->lower_by;
        }
        if (each[i].eig < earlier->eig) {
            each[i].eig = earlier->eig;
        }
    }
}
