/* Screens many designs on few particles, climbs from the best of each basin, and gives the climbers
 * that stay ahead more and more particles. */
#include "climb.h"
#include "halving.h"
#include "hunt.h"
#include "region.h"
#include "screen.h"

#include <math.h>

enum {
    USUAL_RUNS = 16000, /* For USUAL_PARTICLES. */
    USUAL_PARTICLES = 1024,
    FEWEST_PARTICLES = 16, /* Merits on fewer say little. */
    MOST_SCREENED = 2000,
    ROUNDS = 3,
    MOST_ESCAPES = 100,     /* From local tops, by one climber in one round. */
    MOST_SEARCHES = 24,     /* Each four times the last, so more than any budget pays for. */
    RACING_PARTICLES = 128, /* The most that a race of a few designs starts on. */
    REFINING_PARTICLES = 128,
};

static const boed_option options[] = {
    {.name = "effort",
     .fallback = "1",
     .low = 0.01,
     .high = 10000,
     .help = "Scales the search; at 1 it spends at most 16,000 model runs for each 1024 particles"},
    {0},
};

/* How a number of runs is shared out. */
typedef struct {
    size_t screened, climbers;
    size_t particles[ROUNDS]; /* The screen uses the first. */
} Plan;

/* Those with more than one value, and at least 1. */
static size_t free_variables(const boed_search *search) {
    size_t count = 0;
    for (size_t k = 0; k < search->dimensions; k++) {
        count += search->levels[k] != 1;
    }
    return MAX(count, 1);
}

static Plan plan_for(const ScoredDesigns *scored, double runs) {
    const double dimensions = (double)free_variables(scored->search);
    const double share = runs / (ROUNDS + 1);
    /* More runs go in equal measure to more designs and to more particles. */
    const double growth = sqrt(runs / USUAL_RUNS);
    const double wanted = fmin(fmax((dimensions == 1 ? 120 : 240) * growth, 8), MOST_SCREENED);
    const size_t first = scored_designs_round(scored, fmax(share / wanted, FEWEST_PARTICLES));
    const size_t last =
        scored_designs_round(scored, fmax(share / (6 * dimensions + 2), (double)first));
    const double screened =
        fmax(fmin(share / (double)first, 1.5 * wanted), fmin(runs / 2 / (double)first, wanted));
    return (Plan){
        .screened = (size_t)fmax(screened, 2),
        .climbers = (size_t)fmin(fmax(share / (double)first / (12 * dimensions - 6), 2), 16),
        .particles = {first, scored_designs_round(scored, sqrt(2 * (double)first * (double)last)),
                      last},
    };
}

typedef struct {
    ScoredDesigns *scored;
    Plan plan;
    MeritRange range;
    GPtrArray *climbers; /* The best first. */
    size_t round;        /* For the trace. */
    bool several_tops;   /* Of unlike merit, which suggests that there may be more. */
} Pass;

static void screen(Pass *self) {
    const boed_search *search = self->scored->search;
    g_autoptr(GPtrArray) designs =
        screen_designs(self->scored, self->plan.screened, self->plan.particles[0]);
    size_t working = 0;
    for (size_t i = 0; i < designs->len; i++) {
        const Design *design = design_at(designs, i);
        search->trace(search, (double)self->round, i, design->point, design->merit);
        working += isfinite(design->merit) ? 1 : 0;
    }
    self->round++;
    for (size_t i = 0; i < working && self->climbers->len < self->plan.climbers; i++) {
        const double spacing = screen_spacing_if_top(designs, i);
        if (spacing > 0) {
            g_ptr_array_add(self->climbers,
                            climber_new(design_at(designs, i), fmin(spacing / 2, 0.25)));
        }
    }
    if (working > 0) {
        self->range =
            (MeritRange){design_at(designs, working / 2)->merit, design_at(designs, 0)->merit};
    }
}

static Climber *climber_at(const Pass *self, size_t index) {
    return self->climbers->pdata[index];
}

static gint best_first(gconstpointer first, gconstpointer second) {
    const Design *a = (*(Climber *const *)first)->design;
    const Design *b = (*(Climber *const *)second)->design;
    if (a->particles != b->particles) {
        return a->particles < b->particles ? 1 : -1;
    }
    return (a->merit < b->merit) - (a->merit > b->merit);
}

/* Drops the climbers that follow another. */
static void merge(Pass *self) {
    g_ptr_array_sort(self->climbers, best_first);
    for (guint i = self->climbers->len; i-- > 1;) {
        const Design *design = climber_at(self, i)->design;
        const Design *leader = climber_at(self, 0)->design;
        bool follows = false;
        for (size_t ahead = 0; ahead < i; ahead++) {
            follows |= climber_is_near(climber_at(self, ahead), design);
        }
        self->several_tops |=
            climber_at(self, i)->at_top && !follows &&
            leader->merit - design->merit > merit_range_tolerance(&self->range, leader);
        if (follows) {
            g_ptr_array_remove_index(self->climbers, i);
        }
    }
}

/* Keeps the best climbers: `most` at most, and beyond the first `spared` none that is lost. */
static void cull(Pass *self, size_t spared, size_t most) {
    merge(self);
    size_t kept = MIN(self->climbers->len, most);
    while (kept > spared &&
           is_clearly_behind(climber_at(self, kept - 1)->design, climber_at(self, 0)->design)) {
        kept--;
    }
    g_ptr_array_set_size(self->climbers, (gint)kept);
}

/* Shares `runs` among the climbers. What one leaves goes to the next. */
static void climb_all(Pass *self, size_t particles, size_t runs, bool leaping) {
    ScoredDesigns *scored = self->scored;
    const size_t limit = scored->limit;
    const size_t end = scored->spent + runs;
    for (size_t i = 0; i < self->climbers->len; i++) {
        Climber *climber = climber_at(self, i);
        scored->limit = scored->spent + (end - MIN(end, scored->spent)) / (self->climbers->len - i);
        if (leaping) {
            climber_leap(climber, scored, particles);
        }
        for (size_t escapes = 0; escapes < MOST_ESCAPES; escapes++) {
            climber_climb(climber, scored, &self->range, particles);
            if (!climber->at_top || !(climber_sidestep(climber, scored, particles) ||
                                      (leaping && climber_leap(climber, scored, particles)))) {
                break;
            }
        }
        scored->search->trace(scored->search, (double)self->round, i, climber->design->point,
                              climber->design->merit);
    }
    scored->limit = limit;
    self->round++;
}

static void promote(Pass *self, size_t particles, size_t count) {
    for (size_t i = 0; i < self->climbers->len; i++) {
        scored_designs_score(self->scored, climber_at(self, i)->design, particles);
    }
    cull(self, 1, count);
}

static Design *run_pass(Pass *self) {
    ScoredDesigns *scored = self->scored;
    const Plan *plan = &self->plan;
    const bool leaping = free_variables(scored->search) > 2;
    screen(self);
    for (size_t round = 0; round < ROUNDS; round++) {
        if (round > 0) {
            promote(self, plan->particles[round], MAX(plan->climbers >> round, 2));
        }
        const double reserve = self->climbers->len > 1 ? 0.5 : 0; /* For the halving, in rounds. */
        const double runs =
            (double)scored_designs_left(scored) / ((double)(ROUNDS - round) + reserve);
        climb_all(self, plan->particles[round], (size_t)runs, leaping && round + 1 < ROUNDS);
        /* A lead on few particles may be a fluke, which the next promotion would show. */
        cull(self, round + 1 < ROUNDS ? 2 : 1, plan->climbers);
    }
    g_autoptr(GPtrArray) finalists = g_ptr_array_new();
    for (size_t i = 0; i < self->climbers->len; i++) {
        g_ptr_array_add(finalists, climber_at(self, i)->design);
    }
    return successive_halving(scored, finalists, plan->particles[ROUNDS - 1]);
}

/* One whole search with `runs`. It says whether more would be wasted. */
static Design *search_once(ScoredDesigns *scored, double runs, size_t *round, bool *easy) {
    g_autoptr(GPtrArray) climbers = g_ptr_array_new_with_free_func(g_free);
    Pass pass = {scored, plan_for(scored, runs), .climbers = climbers, .round = *round};
    scored->limit = scored->spent + (size_t)runs;
    g_autoptr(GPtrArray) listed = region_list(scored);
    /* A race misses no design, so it is worth up to half of the runs to start one. */
    const size_t first = scored_designs_round(
        scored, fmax(runs / (ROUNDS + 1) / (listed ? listed->len : 1), FEWEST_PARTICLES));
    if (listed &&
        (listed->len <= pass.plan.screened || (double)(listed->len * first) <= runs / 2)) {
        Design *winner = successive_halving(
            scored, listed, MIN(first, MAX(pass.plan.particles[0], RACING_PARTICLES)));
        *easy = scored_designs_left(scored) >= 2 * scored->search->max_particles;
        return winner;
    }
    Design *winner = run_pass(&pass);
    *round = pass.round;
    *easy = climbers->len > 0 && climber_at(&pass, 0)->at_top && !pass.several_tops;
    return winner;
}

/* Which of two winners is the better, and whether the challenger gained anything worth having. */
static bool challenge(ScoredDesigns *scored, Design **holder, Design *challenger) {
    if (!*holder || !challenger) {
        *holder = *holder ? *holder : challenger;
        return true;
    }
    const Design *former = *holder;
    g_autoptr(GPtrArray) pair = g_ptr_array_new();
    g_ptr_array_add(pair, challenger);
    g_ptr_array_add(pair, *holder);
    *holder = successive_halving(scored, pair, scored->search->max_particles);
    return (*holder)->merit > former->merit + 0.002 * fabs(former->merit);
}

static double usual_runs(const boed_search *search) {
    const double size = fmax((double)search->max_particles / USUAL_PARTICLES, 1);
    return USUAL_RUNS * size * search->host->number(search->host, "effort") *
           (BOED_HAS(search, effort) ? search->effort : 1);
}

/* A generous budget buys searches of growing size, until one is easy or two add nothing. */
static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    g_auto(ScoredDesigns) scored = scored_designs_open(search);
    const size_t budget = scored.limit;
    double runs = usual_runs(search);
    Design *winner = NULL;
    size_t round = 0;
    bool done = false;
    for (size_t fruitless = 0, searches = 0; !done && fruitless < 2 && searches < MOST_SEARCHES;
         searches++) {
        const size_t reserve = winner ? 2 * search->max_particles : 0;
        const double left = (double)scored_designs_left(&scored) - (double)reserve;
        const bool last = budget == SIZE_MAX || left < 3 * runs;
        Design *found =
            search_once(&scored, last && budget != SIZE_MAX ? left : runs, &round, &done);
        scored.limit = budget;
        fruitless = challenge(&scored, &winner, found) ? 0 : fruitless + 1;
        done |= last || scored.status != BOED_OK;
        runs *= 4;
    }
    return scored_designs_conclude(&scored, winner, best);
}

static boed_status refine(void *self, const boed_search *search, double *best) {
    (void)self;
    g_auto(ScoredDesigns) scored = scored_designs_open(search);
    scored.limit = MIN(scored.limit, (size_t)(usual_runs(search) / 4));
    const double affordable = (double)scored.limit / (double)(6 * free_variables(search) + 2);
    const size_t particles =
        scored_designs_round(&scored, fmax(fmin(affordable, REFINING_PARTICLES), FEWEST_PARTICLES));
    g_autofree Climber *climber = climber_new(scored_designs_nearest(&scored, search->start), 0.1);
    /* With no screen to show how merits vary, a tolerance goes by the merit's own size. */
    const MeritRange range = {0, 0};
    for (size_t escapes = 0; escapes < MOST_ESCAPES; escapes++) {
        climber_climb(climber, &scored, &range, particles);
        if (!climber->at_top || !climber_sidestep(climber, &scored, particles)) {
            break;
        }
    }
    return scored_designs_conclude(&scored, climber->design, best);
}

BOED_OPTIMIZER(.name = "multistart", .summary = "A global search that spends few model runs",
               .options = options, .optimize = optimize, .refine = refine,
               .find_allowed = hunt_allowed)
