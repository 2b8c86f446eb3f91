/* Screens many designs on few particles, climbs from the best of each basin, and gives the climbers
 * that stay ahead more and more particles. */
#include "climb.h"
#include "race.h"
#include "region.h"
#include "screen.h"

#include <math.h>

enum {
    USUAL_RUNS = 16000, /* For USUAL_PARTICLES. */
    USUAL_PARTICLES = 1024,
    FEWEST_PARTICLES = 16, /* Merits on fewer say little. */
    MOST_SCREENED = 2000,
    ROUNDS = 3,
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

static Plan plan_for(const Ledger *ledger, double runs) {
    const double dimensions = (double)ledger->search->dimensions;
    const double share = runs / (ROUNDS + 1);
    /* More runs go in equal measure to more designs and to more particles. */
    const double growth = sqrt(runs / USUAL_RUNS);
    const double wanted = fmin(fmax((dimensions == 1 ? 30 : 240) * growth, 8), MOST_SCREENED);
    const size_t first = ledger_round(ledger, fmax(share / wanted, FEWEST_PARTICLES));
    const size_t last = ledger_round(ledger, fmax(share / (6 * dimensions + 2), (double)first));
    const double screened =
        fmax(fmin(share / (double)first, 1.5 * wanted), fmin(runs / 2 / (double)first, wanted));
    return (Plan){
        .screened = (size_t)fmax(screened, 2),
        .climbers = (size_t)fmin(fmax(share / (double)first / (12 * dimensions - 6), 2), 16),
        .particles = {first, ledger_round(ledger, sqrt(2 * (double)first * (double)last)), last},
    };
}

typedef struct {
    Ledger *ledger;
    Plan plan;
    Terrain terrain;
    GPtrArray *climbers; /* The best first. */
    size_t round;        /* For the trace. */
    bool several_tops;   /* Of unlike merit, which suggests that there may be more. */
} Pass;

static void screen(Pass *self) {
    const boed_search *search = self->ledger->search;
    g_autoptr(GPtrArray) sites =
        screen_designs(self->ledger, self->plan.screened, self->plan.particles[0]);
    size_t working = 0;
    for (size_t i = 0; i < sites->len; i++) {
        const Site *site = site_at(sites, i);
        search->trace(search, (double)self->round, i, site->point, site->merit);
        working += isfinite(site->merit) ? 1 : 0;
    }
    self->round++;
    for (size_t i = 0; i < working && self->climbers->len < self->plan.climbers; i++) {
        const double spacing = screen_spacing_if_top(sites, i);
        if (spacing > 0) {
            g_ptr_array_add(self->climbers,
                            climber_new(site_at(sites, i), fmin(spacing / 2, 0.25)));
        }
    }
    if (working > 0) {
        self->terrain = (Terrain){site_at(sites, working / 2)->merit, site_at(sites, 0)->merit};
    }
}

static Climber *climber_at(const Pass *self, size_t index) {
    return self->climbers->pdata[index];
}

static gint best_first(gconstpointer first, gconstpointer second) {
    const Site *a = (*(Climber *const *)first)->site;
    const Site *b = (*(Climber *const *)second)->site;
    if (a->particles != b->particles) {
        return a->particles < b->particles ? 1 : -1;
    }
    return (a->merit < b->merit) - (a->merit > b->merit);
}

/* Drops the climbers that follow another. */
static void merge(Pass *self) {
    g_ptr_array_sort(self->climbers, best_first);
    for (guint i = self->climbers->len; i-- > 1;) {
        const Site *site = climber_at(self, i)->site;
        const Site *leader = climber_at(self, 0)->site;
        bool follows = false;
        for (size_t ahead = 0; ahead < i; ahead++) {
            follows |= climber_is_near(climber_at(self, ahead), site);
        }
        self->several_tops |=
            climber_at(self, i)->at_top && !follows &&
            leader->merit - site->merit > terrain_tolerance(&self->terrain, leader);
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
           race_is_lost(climber_at(self, kept - 1)->site, climber_at(self, 0)->site)) {
        kept--;
    }
    g_ptr_array_set_size(self->climbers, (gint)kept);
}

/* Shares `runs` among the climbers. What one leaves goes to the next. */
static void climb_all(Pass *self, size_t particles, size_t runs, bool leaping) {
    Ledger *ledger = self->ledger;
    const size_t limit = ledger->limit;
    const size_t end = ledger->spent + runs;
    for (size_t i = 0; i < self->climbers->len; i++) {
        Climber *climber = climber_at(self, i);
        ledger->limit = ledger->spent + (end - ledger->spent) / (self->climbers->len - i);
        if (leaping) {
            climber_leap(climber, ledger, particles);
        }
        do {
            climber_climb(climber, ledger, &self->terrain, particles);
        } while (climber->at_top && leaping && climber_leap(climber, ledger, particles));
        ledger->search->trace(ledger->search, (double)self->round, i, climber->site->point,
                              climber->site->merit);
    }
    ledger->limit = limit;
    self->round++;
}

static void promote(Pass *self, size_t particles, size_t count) {
    for (size_t i = 0; i < self->climbers->len; i++) {
        ledger_score(self->ledger, climber_at(self, i)->site, particles);
    }
    cull(self, 1, count);
}

static Site *run_pass(Pass *self) {
    Ledger *ledger = self->ledger;
    const Plan *plan = &self->plan;
    const bool leaping = ledger->search->dimensions > 2;
    screen(self);
    for (size_t round = 0; round < ROUNDS; round++) {
        if (round > 0) {
            promote(self, plan->particles[round], MAX(plan->climbers >> round, 2));
        }
        const double reserve = self->climbers->len > 1 ? 0.5 : 0; /* For the race, in rounds. */
        const double runs = (double)ledger_left(ledger) / ((double)(ROUNDS - round) + reserve);
        climb_all(self, plan->particles[round], (size_t)runs, leaping && round + 1 < ROUNDS);
        /* A lead on few particles may be a fluke, which the next promotion would show. */
        cull(self, round + 1 < ROUNDS ? 2 : 1, plan->climbers);
    }
    g_autoptr(GPtrArray) finalists = g_ptr_array_new();
    for (size_t i = 0; i < self->climbers->len; i++) {
        g_ptr_array_add(finalists, climber_at(self, i)->site);
    }
    return race(ledger, finalists, plan->particles[ROUNDS - 1]);
}

/* One whole search with `runs`. It says whether more would be wasted. */
static Site *search_once(Ledger *ledger, double runs, size_t *round, bool *easy) {
    g_autoptr(GPtrArray) climbers = g_ptr_array_new_with_free_func(g_free);
    Pass pass = {ledger, plan_for(ledger, runs), .climbers = climbers, .round = *round};
    ledger->limit = ledger->spent + (size_t)runs;
    g_autoptr(GPtrArray) listed = region_list(ledger);
    if (listed && listed->len <= pass.plan.screened) {
        Site *winner = race(ledger, listed, pass.plan.particles[0]);
        *easy = ledger_left(ledger) >= 2 * ledger->search->max_particles;
        return winner;
    }
    Site *winner = run_pass(&pass);
    *round = pass.round;
    *easy = climbers->len > 0 && climber_at(&pass, 0)->at_top && !pass.several_tops;
    return winner;
}

/* Which of two winners is the better, and whether the challenger gained anything worth having. */
static bool challenge(Ledger *ledger, Site **holder, Site *challenger) {
    if (!*holder || !challenger) {
        *holder = *holder ? *holder : challenger;
        return true;
    }
    const Site *former = *holder;
    g_autoptr(GPtrArray) pair = g_ptr_array_new();
    g_ptr_array_add(pair, challenger);
    g_ptr_array_add(pair, *holder);
    *holder = race(ledger, pair, ledger->search->max_particles);
    return (*holder)->merit > former->merit + 0.002 * fabs(former->merit);
}

/* A generous budget buys searches of growing size, until one is easy or two add nothing. */
static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    g_auto(Ledger) ledger = ledger_open(search);
    const size_t budget = ledger.limit;
    const double size = fmax((double)search->max_particles / USUAL_PARTICLES, 1);
    double runs = USUAL_RUNS * size * search->host->number(search->host, "effort");
    Site *winner = NULL;
    size_t round = 0;
    bool done = false;
    for (size_t fruitless = 0; !done && fruitless < 2;) {
        const size_t reserve = winner ? 2 * search->max_particles : 0;
        const double left = (double)ledger_left(&ledger) - (double)reserve;
        const bool last = budget == SIZE_MAX || left < 3 * runs;
        Site *found = search_once(&ledger, last && budget != SIZE_MAX ? left : runs, &round, &done);
        ledger.limit = budget;
        fruitless = challenge(&ledger, &winner, found) ? 0 : fruitless + 1;
        done |= last || ledger.status != BOED_OK;
        runs *= 4;
    }
    return ledger_conclude(&ledger, winner, best);
}

BOED_OPTIMIZER(.name = "multistart", .summary = "A global search that spends few model runs",
               .options = options, .optimize = optimize)
