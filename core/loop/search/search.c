#include "loop/search/search.h"

#include "base/number.h"
#include "loop/search/equalities.h"
#include "runtime/random.h"
#include "study/design_cell.h"

#include <math.h>

/* Runs are made for this many predictions at a time, so that they are still held when scored. */
enum { PREPARED_PREDICTIONS = 1 << 18 };

static double *search_design(const Search *self) {
    return selection_design(self->selection, self->member);
}

static size_t design_bytes(const Search *self) {
    return self->selection->variables * sizeof(double);
}

/* Only what a design adds to the members before it is weighed against its cost. One in the middle
 * of a batch is judged by the gain of the whole. */
static bool earlier_gain(Search *self, size_t particles, double *gain, GError **error) {
    const double *known = g_hash_table_lookup(self->earlier_gains, GSIZE_TO_POINTER(particles));
    *gain = known ? *known : 0;
    if (known || self->member == 0 || self->member + 1 < self->selection->count) {
        return true;
    }
    Score score;
    if (!selection_score(self->selection, self->member, particles, true, &score, error)) {
        return false;
    }
    *gain = score.eig;
    g_hash_table_insert(self->earlier_gains, GSIZE_TO_POINTER(particles),
                        g_memdup2(gain, sizeof *gain));
    return true;
}

static GBytes *visit_key(const Search *self, const double *design, size_t particles) {
    GByteArray *key = g_byte_array_new();
    g_byte_array_append(key, (const guint8 *)design, (guint)design_bytes(self));
    g_byte_array_append(key, (const guint8 *)&particles, sizeof particles);
    return g_byte_array_free_to_bytes(key);
}

bool search_has_settled(const Search *self, const double *design) {
    g_autoptr(GBytes) key = visit_key(self, design, self->geometry.search.max_particles);
    return g_hash_table_contains(self->visits, key);
}

bool search_visit(Search *self, const double *design, size_t particles, double *merit,
                  GError **error) {
    g_autoptr(GBytes) key = visit_key(self, design, particles);
    Visit *visit = g_hash_table_lookup(self->visits, key);
    if (!visit) {
        Selection *selection = self->selection;
        Score score;
        double before = 0;
        double cost = 1;
        selection_set(selection, self->member, design);
        if ((!self->ignores_cost && !space_cost(selection->domain->space, design, &cost, error)) ||
            !earlier_gain(self, particles, &before, error) ||
            !selection_score(selection, selection->count, particles, true, &score, error)) {
            return false;
        }
        visit = g_malloc(sizeof(Visit) + design_bytes(self));
        *visit = (Visit){isnan(score.eig - before) ? -INFINITY : (score.eig - before) / cost,
                         particles, g_hash_table_size(self->visits)};
        memcpy(visit->design, design, design_bytes(self));
        g_hash_table_insert(self->visits, g_steal_pointer(&key), visit);
    }
    *merit = visit->merit;
    return true;
}

/* Runs a group of points' allowed designs together, then scores each. */
static bool visit_group(Search *self, const double *points, size_t count, size_t particles,
                        double *merits, GError **error) {
    const size_t dimensions = self->geometry.domain->dimensions;
    g_autofree double *designs = g_new(double, count *dimensions);
    g_autofree size_t *owners = g_new(size_t, count);
    size_t allowed = 0;
    for (size_t i = 0; i < count; i++) {
        double *design = designs + allowed * dimensions;
        double cost = 0;
        merits[i] = -INFINITY;
        if (domain_design(self->geometry.domain, points + i * dimensions, design)) {
            if (!space_cost(self->geometry.domain->space, design, &cost, error)) {
                return false;
            }
            owners[allowed++] = i;
        }
    }
    bool done =
        predictions_prepare(self->selection->campaign->predictions, PURPOSE_SCORE, designs, allowed,
                            selection_step(self->selection, self->member), particles, error);
    for (size_t i = 0; done && i < allowed; i++) {
        done = search_visit(self, designs + i * dimensions, particles, &merits[owners[i]], error);
    }
    return done;
}

static boed_status merit(const boed_search *search, const double *points, size_t count,
                         size_t particles, double *merits) {
    Search *self = (Search *)search;
    particles = CLAMP(particles, search->min_particles, search->max_particles);
    /* Under a budget every prediction stays held, and the request is met whole or not at all. */
    const size_t fitting =
        PREPARED_PREDICTIONS / (particles * self->selection->campaign->ensemble->outputs);
    const size_t group = search->runs_left(search) == SIZE_MAX ? MAX(fitting, 1) : count;
    GError *error = NULL;
    for (size_t first = 0; !error && first < count; first += group) {
        visit_group(self, points + first * search->dimensions, MIN(group, count - first), particles,
                    merits + first, &error);
    }
    return instance_relay(instance_of(search->host), error);
}

static size_t runs_left(const boed_search *search) {
    return ((const Search *)search)->selection->campaign->budget.runs_left;
}

static size_t runs_spent(const boed_search *search) {
    const Search *self = (const Search *)search;
    return self->selection->campaign->budget.charged.runs - self->charged_before;
}

GString *trace_new(const Study *study) {
    g_autofree char *names = g_strjoinv(",", study->space.names);
    GString *trace = g_string_new(NULL);
    g_string_printf(trace, "step,time,member,%s,merit\n", names);
    return trace;
}

static void trace(const boed_search *search, double time, size_t member, const double *point,
                  double value) {
    const Search *self = (const Search *)search;
    if (!self->log.trace) {
        return;
    }
    const Domain *domain = self->geometry.domain;
    g_autofree double *design = g_new(double, domain->dimensions);
    g_string_append_printf(self->log.trace, "%zu,%s,%zu",
                           selection_step(self->selection, self->member), number_text(time).text,
                           member);
    /* Without equalities, a member that has left the ranges is shown where it is. */
    const bool whole = domain->candidate_count || space_has_equalities(domain->space);
    domain_design(domain, point, design);
    for (size_t d = 0; d < search->dimensions; d++) {
        g_string_append_c(self->log.trace, ',');
        design_cell_write(self->log.trace, &domain->space->variables[d],
                          whole ? design[d] : search->to_design(search, d, point[d]));
    }
    g_string_append_printf(self->log.trace, ",%s\n",
                           isfinite(value) ? number_text(value).text : "");
}

Search *search_new(Selection *selection, size_t member, SearchLog log, GError **error) {
    const Campaign *campaign = selection->campaign;
    if (!selection_accept(selection, selection->count, error)) {
        return NULL;
    }
    Search *self = g_new(Search, 1);
    *self = (Search){.geometry = geometry_of(selection->domain),
                     .selection = selection,
                     .member = member,
                     .charged_before = campaign->budget.charged.runs,
                     .start =
                         g_memdup2(selection->domain->start, selection->variables * sizeof(double)),
                     .earlier_gains = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                     .visits = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                     (GDestroyNotify)g_bytes_unref, g_free),
                     .log = log};
    boed_search *search = &self->geometry.search;
    search->host = &campaign->runtime->instances[BOED_KIND_OPTIMIZER]->host;
    /* One stream for all the members lets their searches share runs. */
    search->stream =
        random_stream(campaign->study->seed, STREAM_OPTIMIZER, selection_step(selection, 0));
    search->start = self->start;
    search->min_particles = selection->min_particles;
    /* Beyond these, a merit would also cost runs at the other members. */
    search->max_particles = MAX(selection->particles, selection->min_particles);
    search->merit = merit;
    search->runs_left = runs_left;
    search->runs_spent = runs_spent;
    search->trace = trace;
    return self;
}

void search_free(Search *self) {
    if (self) {
        g_free(self->start);
        g_hash_table_unref(self->earlier_gains);
        g_hash_table_unref(self->visits);
        g_free(self);
    }
}

static gint by_rank(gconstpointer first, gconstpointer second) {
    const Visit *a = *(Visit *const *)first, *b = *(Visit *const *)second;
    if (a->particles != b->particles) {
        return a->particles > b->particles ? -1 : 1;
    }
    return (a->merit != b->merit ? a->merit > b->merit : a->order < b->order) ? -1 : 1;
}

GPtrArray *search_ranking(const Search *self) {
    g_autoptr(GList) visits = g_hash_table_get_values(self->visits);
    GPtrArray *ranking = g_ptr_array_new();
    for (const GList *each = visits; each; each = each->next) {
        if (((const Visit *)each->data)->merit > -INFINITY) {
            g_ptr_array_add(ranking, each->data);
        }
    }
    g_ptr_array_sort(ranking, by_rank);
    return ranking;
}

static bool take_best(Search *self) {
    g_autoptr(GPtrArray) ranking = search_ranking(self);
    if (ranking->len > 0) {
        selection_set(self->selection, self->member, ((const Visit *)ranking->pdata[0])->design);
    }
    return ranking->len > 0;
}

bool search_next_best(Search *self) {
    g_autoptr(GPtrArray) ranking = search_ranking(self);
    for (size_t i = 0; i < ranking->len; i++) {
        Visit *visit = ranking->pdata[i];
        if (memcmp(visit->design, search_design(self), design_bytes(self)) == 0) {
            visit->merit = -INFINITY;
        }
    }
    return take_best(self);
}

static void log_survey(const Search *self) {
    g_autoptr(GList) visits = g_hash_table_get_values(self->visits);
    g_autoptr(GHashTable) sweeps = g_hash_table_new(NULL, NULL);
    size_t particles = 0;
    size_t widest = 0;
    for (const GList *each = visits; each; each = each->next) {
        const Visit *visit = each->data;
        void *key = GSIZE_TO_POINTER(visit->particles);
        const size_t width = GPOINTER_TO_SIZE(g_hash_table_lookup(sweeps, key)) + 1;
        g_hash_table_insert(sweeps, key, GSIZE_TO_POINTER(width));
        if (width > widest || (width == widest && visit->particles < particles)) {
            widest = width;
            particles = visit->particles;
        }
    }
    for (const GList *each = visits; each; each = each->next) {
        const Visit *visit = each->data;
        if (visit->particles == particles) {
            g_array_append_vals(self->log.survey, visit->design,
                                (guint)self->geometry.domain->dimensions);
            g_array_append_vals(self->log.survey, &visit->merit, 1);
        }
    }
}

static bool run_optimizer(Search *self, bool refining, bool *found, GError **error) {
    Instance *optimizer = self->selection->campaign->runtime->instances[BOED_KIND_OPTIMIZER];
    g_autofree double *best = g_memdup2(self->start, design_bytes(self));
    const boed_optimizer *table = &optimizer->plugin->optimizer;
    const boed_status status = (refining ? table->refine : table->optimize)(
        optimizer->state, &self->geometry.search, best);
    if (!instance_result(optimizer, status == BOED_EXHAUSTED ? BOED_OK : status, error)) {
        return false;
    }
    if (self->log.survey && self->selection->count == 1) {
        log_survey(self);
    }
    const bool tried = g_hash_table_size(self->visits) > 0;
    const bool usable = take_best(self);
    if (status == BOED_EXHAUSTED && !tried && !refining) {
        return refuse(error, study_place(self->selection->campaign->study, "budget"),
                      "the optimizer '%s' could score no design within the budget; raise it, or "
                      "use --optimizer %s",
                      optimizer->plugin->common.name, kind_default(BOED_KIND_OPTIMIZER));
    }
    g_autofree double *design = g_new(double, self->geometry.domain->dimensions);
    const bool chosen = status == BOED_OK && domain_design(self->geometry.domain, best, design);
    if (chosen) {
        memcpy(search_design(self), design, design_bytes(self));
    }
    *found = usable || (chosen && !tried);
    return true;
}

bool search_optimize(Search *self, bool *found, GError **error) {
    return run_optimizer(self, false, found, error);
}

bool search_refine(Search *self, bool *found, GError **error) {
    domain_point(self->geometry.domain, search_design(self), self->start);
    return run_optimizer(self, true, found, error);
}
