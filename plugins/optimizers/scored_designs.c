#include "scored_designs.h"

#include <math.h>
#include <string.h>

enum { RUNS_AT_ONCE = 65536 };

static guint hash_design(gconstpointer key) {
    const Design *design = key;
    uint64_t hash = 0;
    for (size_t k = 0; k < design->dimensions; k++) {
        uint64_t bits = 0;
        memcpy(&bits, &design->point[k], sizeof(bits));
        hash = boed_substream(hash, bits);
    }
    return (guint)hash;
}

static gboolean same_design(gconstpointer first, gconstpointer second) {
    const Design *a = first;
    const Design *b = second;
    return memcmp(a->point, b->point, a->dimensions * sizeof(double)) == 0;
}

ScoredDesigns scored_designs_open(const boed_search *search) {
    return (ScoredDesigns){.search = search,
                           .designs = g_hash_table_new_full(hash_design, same_design, g_free, NULL),
                           .limit = search->runs_left(search)};
}

void scored_designs_close(ScoredDesigns *self) {
    g_hash_table_unref(self->designs);
}

Design *scored_designs_enter(ScoredDesigns *self, const double *point) {
    const size_t dimensions = self->search->dimensions;
    Design *design = g_malloc(sizeof(Design) + dimensions * sizeof(double));
    *design = (Design){.merit = -INFINITY, .dimensions = dimensions};
    memcpy(design->point, point, dimensions * sizeof(double));
    Design *known = g_hash_table_lookup(self->designs, design);
    if (known) {
        g_free(design);
        return known;
    }
    g_hash_table_add(self->designs, design);
    return design;
}

Design *scored_designs_nearest(ScoredDesigns *self, const double *point) {
    g_autofree double *snapped = g_memdup2(point, self->search->dimensions * sizeof(double));
    self->search->snap(self->search, snapped);
    return scored_designs_enter(self, snapped);
}

size_t scored_designs_left(const ScoredDesigns *self) {
    if (self->status != BOED_OK || self->spent >= self->limit) {
        return 0;
    }
    const size_t budget = self->search->runs_left(self->search);
    return MIN(budget, self->limit - self->spent);
}

size_t scored_designs_round(const ScoredDesigns *self, double particles) {
    const boed_search *search = self->search;
    if (particles >= (double)search->max_particles) {
        return search->max_particles;
    }
    const size_t power = (size_t)exp2(floor(log2(fmax(particles, 1))));
    return MAX(power, search->min_particles);
}

static size_t cost_of(const Design *design, size_t particles) {
    return particles - MIN(particles, design->paid);
}

size_t scored_designs_affordable(const GPtrArray *designs, size_t particles, size_t runs) {
    size_t cost = 0;
    for (size_t i = 0; i < designs->len; i++) {
        cost += cost_of(design_at(designs, i), particles);
        if (cost > runs) {
            return i;
        }
    }
    return designs->len;
}

static size_t host_spent(const boed_search *search) {
    return BOED_HAS(search, runs_spent) ? search->runs_spent(search) : 0;
}

/* One request to the host, so that the runs overlap. */
static void request(ScoredDesigns *self, Design *const *designs, size_t count, size_t particles) {
    const boed_search *search = self->search;
    g_autoptr(GPtrArray) wanted = g_ptr_array_new();
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        if (designs[i]->particles != particles) {
            g_ptr_array_add(wanted, designs[i]);
            g_array_append_vals(points, designs[i]->point, (guint)search->dimensions);
        }
    }
    if (wanted->len == 0) {
        return;
    }
    g_autofree double *merits = g_new(double, wanted->len);
    const size_t before = host_spent(search), own = self->spent;
    self->status =
        search->host->cancelled(search->host)
            ? BOED_CANCELLED
            : search->merit(search, (void *)points->data, wanted->len, particles, merits);
    for (size_t i = 0; i < wanted->len && self->status == BOED_OK; i++) {
        Design *design = design_at(wanted, i);
        self->spent += cost_of(design, particles);
        design->paid = MAX(design->paid, particles);
        design->particles = particles;
        design->merit = isnan(merits[i]) ? -INFINITY : merits[i];
    }
    self->spent = MAX(self->spent, own + host_spent(search) - before);
}

size_t scored_designs_score_all(ScoredDesigns *self, const GPtrArray *designs, size_t particles) {
    const size_t count = scored_designs_affordable(designs, particles, scored_designs_left(self));
    const size_t batch = MAX(RUNS_AT_ONCE / particles, 1);
    for (size_t first = 0; first < count; first += batch) {
        if (self->status == BOED_OK) {
            request(self, (Design **)designs->pdata + first, MIN(batch, count - first), particles);
        }
    }
    return self->status == BOED_OK ? count : 0;
}

bool scored_designs_score(ScoredDesigns *self, Design *design, size_t particles) {
    if (self->status != BOED_OK || cost_of(design, particles) > scored_designs_left(self)) {
        return false;
    }
    request(self, &design, 1, particles);
    return self->status == BOED_OK;
}

static gint best_first(gconstpointer first, gconstpointer second) {
    const double a = (*(Design *const *)first)->merit;
    const double b = (*(Design *const *)second)->merit;
    return (a < b) - (a > b);
}

void scored_designs_rank(ScoredDesigns *self, GPtrArray *designs, size_t particles) {
    g_ptr_array_set_size(designs, (gint)scored_designs_score_all(self, designs, particles));
    g_ptr_array_sort(designs, best_first);
}

boed_status scored_designs_conclude(const ScoredDesigns *self, const Design *winner, double *best) {
    if (winner) {
        memcpy(best, winner->point, winner->dimensions * sizeof(double));
    }
    return self->status;
}

double squared_distance(const double *a, const double *b, size_t dimensions) {
    double sum = 0;
    for (size_t k = 0; k < dimensions; k++) {
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    }
    return sum;
}
