#include "evidence.h"

#include "common/linalg.h"

#include <math.h>

/* A mean that rests on fewer draws than this has no error that one could trust. */
static const double FEWEST_DRAWS = 5;

typedef struct {
    double sum, squares, count;
} Tally;

static void tally_add(Tally *tally, double value) {
    tally->sum += value;
    tally->squares += value * value;
    tally->count++;
}

/* The variance of the mean's log, if the values are worth `independent` draws. */
static double tally_variance(const Tally *tally, double independent) {
    const double effective = tally->sum * tally->sum / tally->squares;
    if (!(effective * independent / tally->count >= FEWEST_DRAWS))
        return INFINITY;
    return fmax(tally->count / effective - 1, 0) / independent;
}

void evidence_revise(Evidence *evidence, Evidence fresh) {
    if (!(fresh.variance < fmax(evidence->variance, 0.1 * 0.1)))
        return;
    /* The earlier estimate is unbiased, and so hardly ever many times too high. A fresh one that is
     * far lower shows that the particles have shrunk into a part of the posterior. */
    const double allowed = 5 + 3 * fmin(sqrt(evidence->variance), 1);
    if (isfinite(evidence->variance) && fresh.value < evidence->value - allowed)
        evidence->variance = fmax(evidence->variance, 1);
    else
        *evidence = fresh;
}

Evidence evidence_by_importance(const double *proposed, size_t count) {
    const double value = log_sum_exp(proposed, count) - log((double)count);
    Tally weights = {0};
    for (size_t i = 0; i < count; i++)
        tally_add(&weights, exp(proposed[i] - value));
    return (Evidence){value, tally_variance(&weights, weights.count)};
}

double count_independent(const double *points, size_t count, size_t dimensions) {
    double squares = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (end = first + 1;
             end < count && points[end * dimensions] == points[first * dimensions];)
            end++;
        squares += (double)(end - first) * (double)(end - first);
    }
    return (double)count * (double)count / squares;
}

static Tally tally_logistic(const double *ratios, size_t count, double centre, double sign) {
    Tally tally = {0};
    for (size_t i = 0; i < count; i++)
        tally_add(&tally, 1 / (1 + exp(sign * (centre - ratios[i]))));
    return tally;
}

Evidence evidence_by_bridge(const double *proposed, size_t proposed_count, const double *sampled,
                            size_t sampled_count) {
    const double independent = count_independent(sampled, sampled_count, 1);
    /* The best bridge for independent draws, moved towards the proposal's, which truly are. */
    const double offset = log((double)proposed_count / independent) + 1;
    Evidence evidence = {evidence_by_importance(proposed, proposed_count).value, INFINITY};
    for (int round = 0; round < 20 && isfinite(evidence.value); round++) {
        const double centre = evidence.value + offset;
        const Tally above = tally_logistic(proposed, proposed_count, centre, 1);
        const Tally below = tally_logistic(sampled, sampled_count, centre, -1);
        const double change = offset + log(above.sum / above.count / (below.sum / below.count));
        evidence.value += change;
        if (fabs(change) < 0.01) {
            evidence.variance =
                tally_variance(&above, above.count) + tally_variance(&below, independent);
            break;
        }
    }
    return evidence;
}
