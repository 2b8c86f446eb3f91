#include "contrast.h"

#include "../shared/folds.h"
#include "kernel_variants.h"
#include "sums_by_host.h"
#include "sums_by_kernel.h"

#include <math.h>

/* Nanoseconds that further noise draws may cost, and that one draw of all pairs may. Being rough
 * constants, not measurements, they give the same digits at any speed. */
static const double DRAWS_IN_RANKING = 1.5e6, DRAWS_IN_SCORING = 1e8;
static const double PAIRS_IN_RANKING = 5e7, PAIRS_IN_SCORING = 2e9;
enum { SMALLEST_SUBSET = 1024 };

static double pair_cost(const Measurements *measurements, bool by_kernel) {
    const double outputs = (double)measurements->noise->outputs;
    /* Of one count there are few distinct measurements. */
    const double cost = outputs == 1 && has_counts(measurements->noise) ? 2 : 10;
    return by_kernel ? 0.1 * (outputs + 2) : cost * (outputs + 1);
}

static void add_terms(const ContrastTerms *terms, const Subset *subset, double prior_share) {
    const Measurements *measurements = subset->measurements;
    const double share = 1 / (double)measurements->draws;
    const double log_all = log((double)subset->count);
    const double log_others = log((double)subset->count - 1);
    for (size_t j = subset->first; j < subset->first + subset->count; j++) {
        for (size_t t = j * measurements->draws; t < (j + 1) * measurements->draws; t++) {
            const double own = measurements->log_likelihoods[t];
            const double odds = subset->sums[t].log_sum - own;
            const double small = exp(-fabs(odds));
            const double weight = (odds > 0 ? small : 1) / (1 + small);
            const double lower = log_all - fmax(odds, 0) - log1p(small);
            const double others = weight < 1 ? (1 - weight) * (subset->sums[t].mean - own) : 0;
            terms->lowers[j] +=
                share * (prior_share > 0 ? defensive_mixture(lower, 0, prior_share) : lower);
            terms->uppers[j] += share * (log_others - odds);
            terms->divergences[j] += share * (lower + others);
            terms->isolations[j] += share * weight;
        }
    }
}

/* Given y, each particle made it with its posterior weight, so the lower term may be averaged under
 * those weights. That is the divergence of the reweighted particles from the equal ones: it has the
 * same mean and far less noise, above all for small gains. The errors stay those of the plain
 * terms, which also hold the luck of the particles. */
static void summarize(Contrast *contrast) {
    const ContrastTerms *terms = &contrast->terms;
    const size_t count = contrast->measurements.count;
    contrast->lower = average(terms->lowers, count);
    contrast->upper = average(terms->uppers, count);
    contrast->isolation = average(terms->isolations, count).value;
    const double correction = average(terms->divergences, count).value - contrast->lower.value;
    contrast->lower.value += correction;
    contrast->upper.value += correction;
}

static double cost_of_pairs(const Measurements *measurements, bool by_kernel) {
    const double count = (double)measurements->count;
    return count * count * pair_cost(measurements, by_kernel);
}

static boed_status sum_pairs(Contrast *contrast, Arena *arena, const boed_question *question,
                             bool by_kernel, double prior_share) {
    const Measurements *measurements = &contrast->measurements;
    const size_t count = measurements->count;
    /* If all pairs would take too long, particles meet only those of their own subset. */
    const double wanted = ceil(cost_of_pairs(measurements, by_kernel) /
                               (question->ranking ? PAIRS_IN_RANKING : PAIRS_IN_SCORING));
    const size_t subsets = (size_t)fmax(fmin(wanted, (double)count / SMALLEST_SUBSET), 1);
    contrast->largest_subset = (count + subsets - 1) / subsets;
    contrast->terms = (ContrastTerms){arena_doubles(arena, count), arena_doubles(arena, count),
                                      arena_doubles(arena, count), arena_doubles(arena, count)};
    Subset subset = {question->host, measurements,
                     .sums = arena_take(arena, count * measurements->draws, sizeof(PairSum))};
    KernelVariant variants[KERNEL_VARIANTS];
    kernel_variants(variants);
    boed_status status = BOED_OK;
    for (size_t i = 0; i < subsets && status == BOED_OK && !arena->failed; i++) {
        subset.first = i * count / subsets;
        subset.count = (i + 1) * count / subsets - subset.first;
        status = by_kernel ? sums_by_kernel(&subset, contrast->spreads, variants[0].sum, arena)
                           : sums_by_host(&subset, arena);
        add_terms(&contrast->terms, &subset, prior_share);
    }
    if (!arena->failed) {
        summarize(contrast);
    }
    return status;
}

boed_status contrast_measurements(Contrast *contrast, Arena *arena, const boed_question *question,
                                  double prior_share) {
    return sum_pairs(contrast, arena, question,
                     kernel_can_sum(&contrast->measurements, contrast->spreads), prior_share);
}

boed_status contrast_particles(Contrast *contrast, Arena *arena, const boed_question *question) {
    *contrast = (Contrast){.spreads = output_spreads(question, arena)};
    Measurements *measurements = &contrast->measurements;
    if (!measurements_center(measurements, arena, question, contrast->spreads)) {
        return BOED_OK;
    }
    const bool by_kernel = kernel_can_sum(measurements, contrast->spreads);
    const size_t draws = affordable_draws(cost_of_pairs(measurements, by_kernel),
                                          question->ranking ? DRAWS_IN_RANKING : DRAWS_IN_SCORING);
    return measurements_draw(measurements, arena, question, draws)
               ? sum_pairs(contrast, arena, question, by_kernel, 0)
               : BOED_OK;
}
