/* An optimizer searches for the design of greatest merit. The rules in plugin.h apply.
 *
 * It sees designs as *points* of the unit cube, `dimensions` numbers from 0 to 1, which the host
 * maps to the user's designs. The host takes any point for the nearest design: it clamps it to the
 * cube, rounds it to a level, moves it on to the constraint's equalities, and moves it to the
 * nearest candidate if there is a list of them. */
#ifndef BOED_OPTIMIZER_H
#define BOED_OPTIMIZER_H

#include <boed/plugin.h>

typedef struct boed_search boed_search;
struct boed_search {
    size_t size;
    const boed_host *host;
    boed_stream stream; /* For every random choice. */

    size_t dimensions; /* The numbers in one point. Arrays of points are count x dimensions. */
    /* For each coordinate, 0 if it is continuous; else its number of values n, the i-th of which
     * owns the interval from i / n to (i + 1) / n. */
    const size_t *levels;
    /* If `candidate_count` is not 0, the only designs: candidate_count x dimensions, all allowed.
     */
    size_t candidate_count;
    const double *candidates;
    const double *start; /* An allowed point, in case they are hard to find. */

    /* The least and the most particles that `merit` takes; other counts are clamped to these. Few
     * are cheap and rough. Powers of two are best. Compare merits only at the same count. */
    size_t min_particles, max_particles;

    /* Fills `merits` with the expected gain of each of `count` points, over its cost if the study
     * has one; minus infinity if the design is not allowed, or the model mostly fails there. A
     * point and a number of particles always give the same merit. Each particle costs a model run,
     * but only once at each design: asking again with more particles pays for the extra ones alone.
     * Ask for many points at once where you can, since their runs then overlap. If they would cost
     * more than `runs_left`, it returns BOED_EXHAUSTED and `merits` means nothing. */
    boed_status (*merit)(const boed_search *search, const double *points, size_t count,
                         size_t particles, double *merits);
    /* The model runs that the search may still spend, or SIZE_MAX with no budget. The host has set
     * aside what it needs to score the winner. */
    size_t (*runs_left)(const boed_search *search);

    /* The rest cost no model run. */

    /* Whether the design satisfies the study's constraint. */
    bool (*allowed)(const boed_search *search, const double *point);
    /* Moves a point to the centre of those that mean the same design. */
    void (*snap)(const boed_search *search, double *point);
    /* Converts one coordinate to the user's units, and back. They do not clamp a continuous one. */
    double (*to_design)(const boed_search *search, size_t dimension, double coordinate);
    double (*to_point)(const boed_search *search, size_t dimension, double value);
    /* Records, for the user's --trace, that the search's `member` (from 0) was at `point` with
     * `merit` at `time`, which is the optimizer's own clock or round. */
    void (*trace)(const boed_search *search, double time, size_t member, const double *point,
                  double merit);

    /* Since 1.1. Fills `design` with the `dimensions` values, in the user's units, that a point
     * stands for. Under an equality each depends on the whole point, so `to_design` is right only
     * after `snap`. Returns whether the design is allowed. */
    bool (*to_whole_design)(const boed_search *search, const double *point, double *design);
    /* Since 1.1. How far a point is from being allowed: 0 if it is. Elsewhere it is positive, and
     * usually falls on the way to an allowed point. */
    double (*violation)(const boed_search *search, const double *point);
    /* Since 1.1. The model runs that the search has cost so far. An estimator may make some of its
     * own, and those that an earlier search made are free. */
    size_t (*runs_spent)(const boed_search *search);
    /* Since 1.1. The share of its usual work that this search deserves: above 0, and at most 1. It
     * is below 1 where the choice matters less, as for the later members of a large batch. */
    double effort;
};

typedef struct boed_optimizer {
    BOED_COMMON_MEMBERS
    /* Required. Fills `best` with the winning point of the cube; it arrives as `start`. It must
     * depend on the search and the options alone. If this returns BOED_EXHAUSTED, or a point that
     * is not allowed, the host takes the best point that was scored on the most particles. */
    boed_status (*optimize)(void *self, const boed_search *search, double *best);

    /* Since 1.1. Optional. Like `optimize`, but `start` is a good design already, and the task is
     * to find the top of its own peak, cheaply. The host uses it to adjust a batch's members to one
     * another. */
    boed_status (*refine)(void *self, const boed_search *search, double *best);
    /* Since 1.1. Optional; without it another optimizer's is used. Fills `point` with any allowed
     * point and returns true, or returns false if it finds none. The host calls it, to get `start`,
     * if the cube's centre is not allowed. It gets no instance, since none may exist yet. Do not
     * use the search's `start`, `merit`, `trace`, `runs_left`, `runs_spent` or counts of particles,
     * nor any service of its host but `uniform`. */
    bool (*find_allowed)(const boed_search *search, double *point);
} boed_optimizer;

#define BOED_OPTIMIZER(...) BOED_PLUGIN(BOED_KIND_OPTIMIZER, boed_optimizer, __VA_ARGS__)

#endif
