#include "cell_bounds.h"

#include "cell_sums.h"
#include "common/linalg.h"
#include "detrended.h"

enum { BLENDING_ROUNDS = 12, BLENDING_SAMPLE = 4096 };
/* The share that a level leaves to the wider ones while the best is sought, and after. */
static const double TRIAL_SHARE = 0.05, WIDER_SHARE = 0.2;
/* Doubling a cell adds log 2 to its gain if it is far too small or far too wide. It is trusted only
 * if that adds less than this. */
static const double SETTLED = 0.35;
/* The least share of one doubling's worth of contrasts that the next is worth: among independent
 * particles, and among the evenly spread ones of the prior. */
static const double RANDOM_DECAY = 0.5, EVEN_DECAY = 0.4;

typedef struct {
    const Sample *sample;
    CellSums sums;
    size_t count, draws, levels;
    /* measurements x levels: the mean likelihood of the cell's other particles, over the own. */
    double *ratios;
    /* levels x count, by particle: the contrastive lower bound within the cell, and the same
     * averaged over the particles that might have made the measurement. */
    double *plain, *steady;
    double *terms; /* count */
} Levels;

static Cell cell_at(const Levels *self, size_t level, size_t position) {
    return self->sample->cells.at[self->sums.top + level][position];
}

static void find_terms(const Levels *self) {
    for (size_t i = 0; i < self->count; i++) {
        const size_t j = self->sample->cells.order[i];
        for (size_t level = 0; level < self->levels; level++) {
            const double size = (double)cell_at(self, level, i).count;
            double shares = 1;
            double moments = 0;
            for (size_t t = i * self->draws; t < (i + 1) * self->draws; t++) {
                const CellSum sum = self->sums.sums[t * self->levels + level];
                double *ratio = &self->ratios[t * self->levels + level];
                /* A cell of one has no others, so the wider cell speaks for it. */
                *ratio = size > 1 ? fmax(sum.weight / (size - 1), 1e-30) : level ? ratio[-1] : 1;
                shares *= size / (1 + (double)sum.weight);
                moments += sum.moment / (1 + (double)sum.weight);
            }
            const double plain = log(shares) / (double)self->draws;
            self->plain[level * self->count + j] = plain;
            self->steady[level * self->count + j] = plain + moments / (double)self->draws;
        }
    }
}

/* The level whose cells predict their particles' measurements best. */
static size_t best_level(const Levels *self) {
    double totals[MOST_LEVELS] = {0};
    for (size_t i = 0; i < self->count; i++) {
        double products[MOST_LEVELS] = {0};
        for (size_t r = 0; r < self->draws; r++) {
            const double *ratios = self->ratios + (i * self->draws + r) * self->levels;
            double wider = ratios[0];
            for (size_t level = 0; level < self->levels; level++) {
                const double blend = (1 - TRIAL_SHARE) * ratios[level] + TRIAL_SHARE * wider;
                products[level] = r ? products[level] * blend : blend;
                wider = (wider + ratios[level]) / 2;
            }
        }
        for (size_t level = 0; level < self->levels; level++) {
            totals[level] += log(products[level]);
        }
    }
    size_t best = 0;
    for (size_t level = 0; level < self->levels; level++) {
        best = totals[level] > totals[best] ? level : best;
    }
    return best;
}

/* Any blend of the levels is a density of the measurement given the targets. Expectation and
 * maximisation find a good one; so few shares cannot flatter the measurements much. */
static void blend_levels(const Levels *self, size_t best, double *shares) {
    for (size_t level = 0; level < self->levels; level++) {
        const int distance = level < best ? (int)(best - level) : (int)(level - best);
        shares[level] = level == best ? 1 : ldexp(WIDER_SHARE, -distance);
    }
    const size_t all = self->count * self->draws;
    const size_t stride = (all / BLENDING_SAMPLE) | 1U;
    for (size_t round = 0; round < BLENDING_ROUNDS; round++) {
        double owned[MOST_LEVELS] = {0};
        for (size_t t = 0; t < all; t += stride) {
            const double *ratios = self->ratios + t * self->levels;
            add_scaled(owned, 1 / dot(shares, ratios, self->levels), ratios, self->levels);
        }
        const double total = dot(shares, owned, self->levels);
        for (size_t level = 0; level < self->levels; level++) {
            shares[level] *= owned[level] / total;
        }
    }
}

/* The mean of `terms`. Steady terms less plain ones have a mean of zero, and take much of the
 * noise with them. The error stays that of the terms, which also hold the luck of the particles. */
static Average steady_average(const Levels *self, const double *terms, size_t level) {
    const ContrastTerms *whole = &self->sample->whole.terms;
    Average result = average(terms, self->count);
    double sum = 0;
    double squares = 0;
    double products = 0;
    for (size_t j = 0; j < self->count; j++) {
        const size_t at = level * self->count + j;
        const double control =
            whole->divergences[j] - whole->lowers[j] - (self->steady[at] - self->plain[at]);
        sum += control;
        squares += control * control;
        products += control * (terms[j] - result.value);
    }
    const double share = fmin(fmax(-products / fmax(squares, 1e-300), 0), 1);
    result.value += share * sum / (double)self->count;
    return result;
}

static void find_lower(const Levels *self, size_t best, double flattery, CellBounds *bounds) {
    double shares[MOST_LEVELS];
    blend_levels(self, best, shares);
    double isolation = 0;
    for (size_t i = 0; i < self->count; i++) {
        double product = 1;
        for (size_t t = i * self->draws; t < (i + 1) * self->draws; t++) {
            product *= dot(shares, self->ratios + t * self->levels, self->levels);
            isolation += 1 / (1 + (double)self->sums.sums[t * self->levels + best].weight);
        }
        self->terms[self->sample->cells.order[i]] = flattery - log(product) / (double)self->draws;
    }
    bounds->isolation = isolation / (double)(self->count * self->draws);
    bounds->most_rest = average(self->terms, self->count);
    for (size_t j = 0; j < self->count; j++) {
        self->terms[j] = self->sample->whole.terms.lowers[j] - self->terms[j];
    }
    bounds->lower = steady_average(self, self->terms, best);
}

/* What is gained within a particle's cell at a level, beyond its cell at a narrower one. It is 0
 * where the cell at `judged` is pure, which leaves nothing to doubt. */
static double growth(const Levels *self, size_t position, size_t judged, size_t narrower) {
    const size_t j = self->sample->cells.order[position];
    narrower = narrower < self->levels ? narrower : self->levels - 1;
    return judged == 0 || cell_at(self, judged, position).pure
               ? 0
               : self->steady[(judged - 1) * self->count + j] -
                     self->steady[narrower * self->count + j];
}

static double mean_growth(const Levels *self, size_t judged, size_t narrower) {
    double sum = 0;
    for (size_t i = 0; i < self->count; i++) {
        sum += growth(self, i, judged, narrower);
    }
    return sum / (double)self->count;
}

/* Doubling the cells raises the gain within them for two reasons: they have more contrasts, and
 * they take in more of what the targets teach. The first part dies away ever faster, down to a
 * fixed rate. Whatever outlasts it is put down to the targets, and summed for each level. */
static void find_lost(const Levels *self, double *lost) {
    const double fastest = self->sample->question->from_prior ? EVEN_DECAY : RANDOM_DECAY;
    size_t level = self->levels - 1;
    double expected = mean_growth(self, level, level);
    double decay = 1;
    lost[level] = 0;
    if (level > 0) {
        lost[--level] = 0;
    }
    for (; level > 0; level--) {
        const double seen = fmax(mean_growth(self, level, level), 0);
        decay = fmin(decay, fmax(seen / expected, fastest));
        expected = fmin(seen, decay * expected);
        lost[level - 1] = lost[level] + seen - expected;
    }
}

static bool all_pure(const Levels *self, size_t level) {
    for (size_t i = 0; i < self->count; i += cell_at(self, level, i).count) {
        if (!cell_at(self, level, i).pure) {
            return false;
        }
    }
    return true;
}

/* The gain within a cell that is not pure holds some of what the targets teach. That part grows at
 * least as fast as the cell's width, so it is no more than what doubling each target's range adds,
 * and what narrower cells were seen to lose. Returns the likeliest gain about the targets. */
static double find_upper(const Levels *self, size_t best, CellBounds *bounds) {
    const Contrast *whole = &self->sample->whole;
    const size_t more = self->sample->question->targets - 1;
    double lost[MOST_LEVELS];
    double likeliest = 0;
    find_lost(self, lost);
    bounds->least_rest = (Average){0, 0};
    bounds->upper = whole->upper;
    for (size_t level = self->levels; level-- > best && (level > 0 || all_pure(self, 0));) {
        const double *plain = self->plain + level * self->count;
        const double doubling = mean_growth(self, level, level + more);
        for (size_t i = 0; i < self->count; i++) {
            const size_t j = self->sample->cells.order[i];
            self->terms[j] = plain[j] - growth(self, i, level, level + more) - lost[level];
        }
        const Average rest = average(self->terms, self->count);
        if (doubling > SETTLED || !(rest.value > bounds->least_rest.value)) {
            continue;
        }
        bounds->least_rest = rest;
        for (size_t j = 0; j < self->count; j++) {
            self->terms[j] = whole->terms.uppers[j] - self->terms[j];
        }
        bounds->upper = steady_average(self, self->terms, level);
        likeliest = bounds->upper.value - (whole->upper.value - whole->lower.value) - 2 * doubling;
    }
    return likeliest;
}

/* The first level whose cells are no larger than the subsets of all pairs. */
static size_t top_level(const Sample *sample) {
    size_t level = 0;
    while (level + 1 < sample->cells.levels &&
           sample->cells.count >> level > sample->whole.largest_subset) {
        level++;
    }
    return level;
}

boed_status cell_bounds_find(CellBounds *bounds, Arena *arena, const Sample *sample) {
    Measurements measurements;
    const double flattery = detrended_measurements(&measurements, arena, sample);
    const size_t top = top_level(sample);
    const size_t levels = sample->cells.levels - top;
    const size_t count = measurements.count;
    const size_t size = count * measurements.draws * levels;
    const Levels self = {.sample = sample,
                         .sums = {sample->question->host, &sample->cells, top, levels,
                                  &measurements, sample->whole.spreads,
                                  arena_take(arena, size, sizeof(CellSum))},
                         .count = count,
                         .draws = measurements.draws,
                         .levels = levels,
                         .ratios = arena_doubles(arena, size),
                         .plain = arena_doubles(arena, levels * count),
                         .steady = arena_doubles(arena, levels * count),
                         .terms = arena_doubles(arena, count)};
    const boed_status status = arena->failed ? BOED_OK : cell_sums_find(&self.sums, arena);
    if (status != BOED_OK || arena->failed) {
        return status;
    }
    find_terms(&self);
    const size_t best = best_level(&self);
    find_lower(&self, best, flattery, bounds);
    bounds->pure = all_pure(&self, levels - 1);
    bounds->likeliest = find_upper(&self, best, bounds);
    return BOED_OK;
}
