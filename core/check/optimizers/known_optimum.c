#include "check/optimizers/known_optimum.h"

#include "check/support/check_study.h"
#include "runtime/pool.h"
#include "runtime/random.h"

#include <math.h>

enum { TOP_ROW, CANDIDATE_ROW, FIRST_RIVAL_ROW, RIVALS = 500, LEAST_PARTICLES = 8 };

static const double HILL_WIDTH = 0.35;

static boed_stream own_stream(const KnownOptimum *self) {
    return random_stream(self->study->seed, STREAM_TRUTH, 0);
}

/* Minus infinity where the design is not allowed. Like a real merit, it is the same for all points
 * of one design. */
static double height_at(const KnownOptimum *self, const double *point, double *design) {
    if (!domain_design(self->domain, point, design)) {
        return -INFINITY;
    }
    double squares = 0;
    for (size_t d = 0; d < self->domain->dimensions; d++) {
        const double gap =
            variable_coordinate(&self->domain->variables[d], design[d]) - self->top[d];
        squares += gap * gap;
    }
    return self->problem->height / (1 + squares / (HILL_WIDTH * HILL_WIDTH));
}

/* Pays for the request, or else changes nothing. */
static bool charge(KnownOptimum *self, const double *points, size_t count, size_t particles) {
    const size_t dimensions = self->domain->dimensions;
    g_autoptr(GHashTable) wanted =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    size_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        double design[MOST_DIMENSIONS];
        const bool allowed = domain_design(self->domain, points + i * dimensions, design);
        g_autoptr(GBytes) key = g_bytes_new(design, dimensions * sizeof(double));
        const size_t paid = GPOINTER_TO_SIZE(g_hash_table_lookup(self->charged, key));
        if (allowed && paid < particles && g_hash_table_add(wanted, g_bytes_ref(key))) {
            cost += particles - paid;
        }
    }
    if (cost > self->runs_left) {
        return false;
    }
    self->runs_left -= cost;
    GHashTableIter each;
    void *key = NULL;
    for (g_hash_table_iter_init(&each, wanted); g_hash_table_iter_next(&each, &key, NULL);) {
        g_hash_table_insert(self->charged, g_bytes_ref(key), GSIZE_TO_POINTER(particles));
    }
    return true;
}

static void visit(KnownOptimum *self, const double *point, size_t particles, double *merit) {
    double design[MOST_DIMENSIONS];
    *merit = height_at(self, point, design);
    for (size_t d = 0; d < self->domain->dimensions; d++) {
        self->asked_nonsense |= isnan(point[d]) != 0;
    }
    if (*merit > -INFINITY &&
        (particles > self->leader_particles ||
         (particles == self->leader_particles && *merit > self->leader_merit))) {
        self->leader_particles = particles;
        self->leader_merit = *merit;
        memcpy(self->leader, point, self->domain->dimensions * sizeof(double));
    }
}

static bool is_stopped(const KnownOptimum *self) {
    return self->problem->stop_at && self->requests >= self->problem->stop_at;
}

static boed_status merit(const boed_search *search, const double *points, size_t count,
                         size_t particles, double *merits) {
    KnownOptimum *self = (KnownOptimum *)search;
    particles = CLAMP(particles, search->min_particles, search->max_particles);
    self->requests++;
    if (is_stopped(self) || (self->problem->budget && !charge(self, points, count, particles))) {
        self->refusals++;
        return is_stopped(self) ? self->problem->stop : BOED_EXHAUSTED;
    }
    for (size_t i = 0; i < count; i++) {
        visit(self, points + i * search->dimensions, particles, &merits[i]);
    }
    return BOED_OK;
}

static size_t runs_left(const boed_search *search) {
    return ((const KnownOptimum *)search)->runs_left;
}

static size_t runs_spent(const boed_search *search) {
    const KnownOptimum *self = (const KnownOptimum *)search;
    return (self->problem->budget ? self->problem->budget : SIZE_MAX) - self->runs_left;
}

static void trace(const boed_search *search, double time, size_t member, const double *point,
                  double value) {
    (void)search, (void)time, (void)member, (void)point, (void)value;
}

/* A host leads back to its instance and no further, and only one search is under way at a time. */
static const KnownOptimum *searching;

static bool cancelled(const boed_host *host) {
    (void)host;
    return searching && is_stopped(searching) && searching->problem->stop == BOED_CANCELLED;
}

static bool lay_out(KnownOptimum *self, Registry *registry, GError **error) {
    const SearchProblem *problem = self->problem;
    const size_t dimensions = self->study->space.count;
    /* The ranges run from 0 to 1, so that uniform numbers serve as candidates. */
    g_autofree double *candidates = g_new(double, problem->candidates *dimensions + 1);
    random_uniform(own_stream(self), CANDIDATE_ROW, candidates, problem->candidates * dimensions);
    self->domain = geometry_open(self->study, registry, candidates, problem->candidates, error);
    random_uniform(own_stream(self), TOP_ROW, self->top, dimensions);
    for (size_t d = 0; problem->beyond && d < dimensions; d++) {
        self->top[d] = self->top[d] < 0.5 ? -0.2 : 1.2;
    }
    return self->domain != NULL;
}

static Geometry make_search(const KnownOptimum *self) {
    Geometry geometry = geometry_of(self->domain);
    boed_search *search = &geometry.search;
    search->host = &self->optimizer->host;
    search->stream = random_stream(self->study->seed, STREAM_OPTIMIZER, 1);
    search->min_particles = LEAST_PARTICLES;
    search->max_particles = MAX(self->study->particles, LEAST_PARTICLES);
    search->merit = merit;
    search->runs_left = runs_left;
    search->runs_spent = runs_spent;
    search->trace = trace;
    return geometry;
}

static bool optimize(KnownOptimum *self, GError **error) {
    Instance *optimizer = self->optimizer;
    optimizer->host.cancelled = cancelled;
    self->geometry = make_search(self);
    memcpy(self->best, self->domain->start, self->domain->dimensions * sizeof(double));
    searching = self;
    self->status =
        optimizer->plugin->optimizer.optimize(optimizer->state, &self->geometry.search, self->best);
    searching = NULL;
    return is_stopped(self) || self->status == BOED_EXHAUSTED ||
           instance_result(optimizer, self->status, error);
}

KnownOptimum *known_optimum_search(CheckContext *context, const SearchProblem *problem,
                                   size_t replicate, size_t threads, GError **error) {
    g_autofree char *text =
        g_strconcat("[parameters]\nu = normal(0, 1)\n[outputs]\ny = normal(1)\n[design]\n",
                    problem->design, NULL);
    g_autoptr(KnownOptimum) self = g_new(KnownOptimum, 1);
    *self = (KnownOptimum){.problem = problem,
                           .study = check_study_from_text(context, text, error),
                           .charged = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                            (GDestroyNotify)g_bytes_unref, NULL),
                           .runs_left = problem->budget ? problem->budget : SIZE_MAX};
    if (!self->study) {
        return NULL;
    }
    self->study->seed += replicate;
    check_input(context, "%s; seed %" G_GUINT64_FORMAT, problem->about, self->study->seed);
    pool_set_threads(threads);
    self->optimizer =
        instance_new(context->plugin, self->study, self->study->document, NULL, error);
    return self->optimizer && lay_out(self, context->registry, error) && optimize(self, error)
               ? g_steal_pointer(&self)
               : NULL;
}

void known_optimum_free(KnownOptimum *self) {
    if (self) {
        instance_free(self->optimizer);
        domain_free(self->domain);
        study_free(self->study);
        g_hash_table_unref(self->charged);
        g_free(self);
    }
}

double known_optimum_shortfall(const KnownOptimum *self) {
    double design[MOST_DIMENSIONS];
    double height = self->status == BOED_OK ? height_at(self, self->best, design) : -INFINITY;
    if (height == -INFINITY && self->leader_particles > 0) {
        height = self->leader_merit;
    }
    size_t rivals = 0;
    size_t better = 0;
    for (size_t i = 0; i < RIVALS; i++) {
        double point[MOST_DIMENSIONS];
        random_uniform(own_stream(self), FIRST_RIVAL_ROW + i, point, self->domain->dimensions);
        const double rival = height_at(self, point, design);
        rivals += rival > -INFINITY;
        better += rival > height;
    }
    return (double)better / (double)rivals;
}
