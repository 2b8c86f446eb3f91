#include "ledger.h"

#include <math.h>
#include <string.h>

enum { RUNS_AT_ONCE = 65536 };

static guint hash_site(gconstpointer key) {
    const Site *site = key;
    uint64_t hash = 0;
    for (size_t k = 0; k < site->dimensions; k++) {
        uint64_t bits = 0;
        memcpy(&bits, &site->point[k], sizeof(bits));
        hash = boed_substream(hash, bits);
    }
    return (guint)hash;
}

static gboolean same_site(gconstpointer first, gconstpointer second) {
    const Site *a = first;
    const Site *b = second;
    return memcmp(a->point, b->point, a->dimensions * sizeof(double)) == 0;
}

Ledger ledger_open(const boed_search *search) {
    return (Ledger){.search = search,
                    .sites = g_hash_table_new_full(hash_site, same_site, g_free, NULL),
                    .limit = search->runs_left(search)};
}

void ledger_close(Ledger *self) {
    g_hash_table_unref(self->sites);
}

Site *ledger_enter(Ledger *self, const double *point) {
    const size_t dimensions = self->search->dimensions;
    Site *site = g_malloc(sizeof(Site) + dimensions * sizeof(double));
    *site = (Site){.merit = -INFINITY, .dimensions = dimensions};
    memcpy(site->point, point, dimensions * sizeof(double));
    Site *known = g_hash_table_lookup(self->sites, site);
    if (known) {
        g_free(site);
        return known;
    }
    g_hash_table_add(self->sites, site);
    return site;
}

Site *ledger_nearest(Ledger *self, const double *point) {
    g_autofree double *snapped = g_memdup2(point, self->search->dimensions * sizeof(double));
    self->search->snap(self->search, snapped);
    return ledger_enter(self, snapped);
}

size_t ledger_left(const Ledger *self) {
    if (self->status != BOED_OK || self->spent >= self->limit) {
        return 0;
    }
    const size_t budget = self->search->runs_left(self->search);
    return MIN(budget, self->limit - self->spent);
}

size_t ledger_round(const Ledger *self, double particles) {
    const boed_search *search = self->search;
    if (particles >= (double)search->max_particles) {
        return search->max_particles;
    }
    const size_t power = (size_t)exp2(floor(log2(fmax(particles, 1))));
    return MAX(power, search->min_particles);
}

static size_t cost_of(const Site *site, size_t particles) {
    return particles - MIN(particles, site->paid);
}

size_t ledger_affordable(const GPtrArray *sites, size_t particles, size_t runs) {
    size_t cost = 0;
    for (size_t i = 0; i < sites->len; i++) {
        cost += cost_of(site_at(sites, i), particles);
        if (cost > runs) {
            return i;
        }
    }
    return sites->len;
}

/* One request to the host, so that the runs overlap. */
static void request(Ledger *self, Site *const *sites, size_t count, size_t particles) {
    const boed_search *search = self->search;
    g_autoptr(GPtrArray) wanted = g_ptr_array_new();
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        if (sites[i]->particles != particles) {
            g_ptr_array_add(wanted, sites[i]);
            g_array_append_vals(points, sites[i]->point, (guint)search->dimensions);
        }
    }
    if (wanted->len == 0) {
        return;
    }
    g_autofree double *merits = g_new(double, wanted->len);
    self->status =
        search->host->cancelled(search->host)
            ? BOED_CANCELLED
            : search->merit(search, (void *)points->data, wanted->len, particles, merits);
    for (size_t i = 0; i < wanted->len && self->status == BOED_OK; i++) {
        Site *site = site_at(wanted, i);
        self->spent += cost_of(site, particles);
        site->paid = MAX(site->paid, particles);
        site->particles = particles;
        site->merit = isnan(merits[i]) ? -INFINITY : merits[i];
    }
}

size_t ledger_score_all(Ledger *self, const GPtrArray *sites, size_t particles) {
    const size_t count = ledger_affordable(sites, particles, ledger_left(self));
    const size_t batch = MAX(RUNS_AT_ONCE / particles, 1);
    for (size_t first = 0; first < count; first += batch) {
        if (self->status == BOED_OK) {
            request(self, (Site **)sites->pdata + first, MIN(batch, count - first), particles);
        }
    }
    return self->status == BOED_OK ? count : 0;
}

bool ledger_score(Ledger *self, Site *site, size_t particles) {
    if (self->status != BOED_OK || cost_of(site, particles) > ledger_left(self)) {
        return false;
    }
    request(self, &site, 1, particles);
    return self->status == BOED_OK;
}

static gint best_first(gconstpointer first, gconstpointer second) {
    const double a = (*(Site *const *)first)->merit;
    const double b = (*(Site *const *)second)->merit;
    return (a < b) - (a > b);
}

void ledger_rank(Ledger *self, GPtrArray *sites, size_t particles) {
    g_ptr_array_set_size(sites, (gint)ledger_score_all(self, sites, particles));
    g_ptr_array_sort(sites, best_first);
}

boed_status ledger_conclude(const Ledger *self, const Site *winner, double *best) {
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
