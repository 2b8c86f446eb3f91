#include "contrast.h"

#include "rivals.h"

#include <math.h>

/* Nanoseconds that further noise draws may cost, and that one draw of all pairs may. Being rough
 * constants, not measurements, they give the same digits at any speed. */
static const double DRAWS_IN_RANKING = 1.5e6, DRAWS_IN_SCORING = 1e8;
static const double PAIRS_IN_RANKING = 5e7, PAIRS_IN_SCORING = 2e9;
enum { SMALLEST_PANEL = 1024 };

/* Each particle's terms, as means over its draws. */
typedef struct {
    double *lowers, *uppers;
    double *divergences, *isolations;
} Terms;

static double pair_cost(const Trials *trials, bool by_kernel) {
    const double outputs = (double)trials->noise->outputs;
    /* Of one count there are few distinct measurements. */
    const double cost = outputs == 1 && has_counts(trials->noise) ? 2 : 10;
    return by_kernel ? 0.1 * (outputs + 2) : cost * (outputs + 1);
}

static void add_terms(const Terms *terms, const Panel *panel) {
    const Trials *trials = panel->trials;
    const double share = 1 / (double)trials->draws;
    const double log_all = log((double)panel->count);
    const double log_others = log((double)panel->count - 1);
    for (size_t j = panel->first; j < panel->first + panel->count; j++) {
        for (size_t t = j * trials->draws; t < (j + 1) * trials->draws; t++) {
            const double own = trials->log_likelihoods[t];
            const double odds = panel->rivals[t].log_sum - own;
            const double small = exp(-fabs(odds));
            const double weight = (odds > 0 ? small : 1) / (1 + small);
            const double lower = log_all - fmax(odds, 0) - log1p(small);
            const double others = weight < 1 ? (1 - weight) * (panel->rivals[t].mean - own) : 0;
            terms->lowers[j] += share * lower;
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
static Contrast summarize(const Terms *terms, size_t count) {
    Contrast contrast = {average(terms->lowers, count), average(terms->uppers, count),
                         average(terms->isolations, count).value};
    const double correction = average(terms->divergences, count).value - contrast.lower.value;
    contrast.lower.value += correction;
    contrast.upper.value += correction;
    return contrast;
}

boed_status contrast_particles(const boed_question *question, Contrast *contrast) {
    const size_t count = question->count;
    Pool pool = {0};
    Trials trials;
    const Spread *spreads = output_spreads(question, &pool);
    if (!trials_center(&trials, &pool, question, spreads)) {
        return pool_finish(&pool, question->host, BOED_OK);
    }
    const bool by_kernel = rivals_fit_kernel(&trials, spreads);
    const double cost = (double)count * (double)count * pair_cost(&trials, by_kernel);
    const size_t draws =
        affordable_draws(cost, question->ranking ? DRAWS_IN_RANKING : DRAWS_IN_SCORING);
    /* If all pairs would take too long, particles meet only those of their own panel. */
    const double wanted = ceil(cost / (question->ranking ? PAIRS_IN_RANKING : PAIRS_IN_SCORING));
    const size_t panels = (size_t)fmax(fmin(wanted, (double)count / SMALLEST_PANEL), 1);
    const Terms terms = {pool_doubles(&pool, count), pool_doubles(&pool, count),
                         pool_doubles(&pool, count), pool_doubles(&pool, count)};
    Panel panel = {question->host, &trials,
                   .rivals = pool_take(&pool, count * draws, sizeof(Rivals))};
    KernelPath paths[KERNEL_PATHS];
    kernel_paths(paths);
    boed_status status = BOED_OK;
    trials_draw(&trials, &pool, question, draws);
    for (size_t i = 0; i < panels && status == BOED_OK && !pool.failed; i++) {
        panel.first = i * count / panels;
        panel.count = (i + 1) * count / panels - panel.first;
        status = by_kernel ? rivals_by_kernel(&panel, spreads, paths[0].sum, &pool)
                           : rivals_by_host(&panel, &pool);
        add_terms(&terms, &panel);
    }
    if (!pool.failed) {
        *contrast = summarize(&terms, count);
    }
    return pool_finish(&pool, question->host, status);
}
