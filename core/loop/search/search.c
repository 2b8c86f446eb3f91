#include "loop/search/search.h"

#include "base/number.h"
#include "runtime/random.h"

#include <math.h>

/* Runs are made for this many predictions at a time, so that they are still held when scored. */
enum { PREPARED_PREDICTIONS = 1 << 18 };

typedef struct {
    double merit;
    size_t particles, order;
    double design[];
} Visit;

double *search_design(const Search *self) {
    return self->designs + self->earlier * self->domain->dimensions;
}

static size_t search_step(const Search *self) {
    return dataset_next_step(self->campaign->data) + self->earlier;
}

static size_t design_bytes(const Search *self) {
    return self->domain->dimensions * sizeof(double);
}

static bool rank(Search *self, const boed_noise *noise, size_t particles, double *gain,
                 GError **error) {
    const ScoreRequest request = {self->designs, noise, particles, self->search.min_particles,
                                  true,          NULL};
    Score score;
    const bool done = scoring_score(self->campaign, &request, &score, error);
    *gain = score.eig;
    return done;
}

/* Only what a design adds to the batch is weighed against its cost. */
static bool earlier_gain(Search *self, size_t particles, double *gain, GError **error) {
    const double *known = g_hash_table_lookup(self->earlier_gains, GSIZE_TO_POINTER(particles));
    *gain = known ? *known : 0;
    if (known || self->earlier == 0) {
        return true;
    }
    if (!rank(self, self->earlier_noise, particles, gain, error)) {
        return false;
    }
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

static bool visit(Search *self, const double *design, size_t particles, double *merit,
                  GError **error) {
    g_autoptr(GBytes) key = visit_key(self, design, particles);
    Visit *visit = g_hash_table_lookup(self->visits, key);
    if (!visit) {
        double gain = 0;
        double before = 0;
        double cost = 1;
        memcpy(search_design(self), design, design_bytes(self));
        if (!space_cost(self->domain->space, design, &cost, error) ||
            !rank(self, self->noise, particles, &gain, error) ||
            !earlier_gain(self, particles, &before, error)) {
            return false;
        }
        visit = g_malloc(sizeof(Visit) + design_bytes(self));
        *visit = (Visit){isnan(gain - before) ? -INFINITY : (gain - before) / cost, particles,
                         g_hash_table_size(self->visits)};
        memcpy(visit->design, design, design_bytes(self));
        g_hash_table_insert(self->visits, g_steal_pointer(&key), visit);
    }
    *merit = visit->merit;
    return true;
}

/* Runs a group of points' allowed designs together, then scores each. */
static bool visit_group(Search *self, const double *points, size_t count, size_t particles,
                        double *merits, GError **error) {
    const size_t dimensions = self->domain->dimensions;
    g_autofree double *designs = g_new(double, count *dimensions);
    g_autofree size_t *owners = g_new(size_t, count);
    size_t allowed = 0;
    for (size_t i = 0; i < count; i++) {
        double *design = designs + allowed * dimensions;
        double cost = 0;
        merits[i] = -INFINITY;
        if (domain_design(self->domain, points + i * dimensions, design)) {
            if (!space_cost(self->domain->space, design, &cost, error)) {
                return false;
            }
            owners[allowed++] = i;
        }
    }
    bool done = predictions_prepare(self->campaign->predictions, PURPOSE_SCORE, designs, allowed,
                                    search_step(self), particles, error);
    for (size_t i = 0; done && i < allowed; i++) {
        done = visit(self, designs + i * dimensions, particles, &merits[owners[i]], error);
    }
    return done;
}

static boed_status merit(const boed_search *search, const double *points, size_t count,
                         size_t particles, double *merits) {
    Search *self = (Search *)search;
    particles = CLAMP(particles, search->min_particles, search->max_particles);
    /* Under a budget every prediction stays held, and the request is met whole or not at all. */
    const size_t fitting = PREPARED_PREDICTIONS / (particles * self->campaign->ensemble->outputs);
    const size_t group = search->runs_left(search) == SIZE_MAX ? MAX(fitting, 1) : count;
    GError *error = NULL;
    for (size_t first = 0; !error && first < count; first += group) {
        visit_group(self, points + first * search->dimensions, MIN(group, count - first), particles,
                    merits + first, &error);
    }
    return instance_relay(instance_of(search->host), error);
}

static size_t runs_left(const boed_search *search) {
    return ((const Search *)search)->campaign->budget.runs_left;
}

static bool allowed(const boed_search *search, const double *point) {
    const Domain *domain = ((const Search *)search)->domain;
    g_autofree double *design = g_new(double, domain->dimensions);
    return domain->candidate_count > 0 || domain_design(domain, point, design);
}

static void snap(const boed_search *search, double *point) {
    domain_snap(((const Search *)search)->domain, point);
}

static double to_design(const boed_search *search, size_t dimension, double coordinate) {
    return variable_value(&((const Search *)search)->domain->variables[dimension], coordinate);
}

static double to_point(const boed_search *search, size_t dimension, double value) {
    return variable_coordinate(&((const Search *)search)->domain->variables[dimension], value);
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
    g_string_append_printf(self->log.trace, "%zu,%s,%zu", search_step(self), number_text(time).text,
                           member);
    for (size_t d = 0; d < search->dimensions; d++) {
        g_string_append_printf(self->log.trace, ",%s",
                               number_text(to_design(search, d, point[d])).text);
    }
    g_string_append_printf(self->log.trace, ",%s\n",
                           isfinite(value) ? number_text(value).text : "");
}

Search *search_new(Campaign *campaign, const Domain *domain, const GArray *earlier, SearchLog log,
                   GError **error) {
    const Study *study = campaign->study;
    const size_t step = dataset_next_step(campaign->data) + earlier->len;
    g_autoptr(Search) self = g_new(Search, 1);
    *self = (Search){.search = {.size = sizeof(boed_search),
                                .host = &campaign->runtime->instances[BOED_KIND_OPTIMIZER]->host,
                                .stream = random_stream(study->seed, STREAM_OPTIMIZER, step),
                                .dimensions = domain->dimensions,
                                .levels = domain->levels,
                                .candidate_count = domain->candidate_count,
                                .candidates = domain->points,
                                .start = domain->start,
                                .max_particles = targets_particles(study),
                                .merit = merit,
                                .runs_left = runs_left,
                                .allowed = allowed,
                                .snap = snap,
                                .to_design = to_design,
                                .to_point = to_point,
                                .trace = trace},
                     .campaign = campaign,
                     .domain = domain,
                     .earlier = earlier->len,
                     .designs = g_new0(double, (earlier->len + 1) * domain->dimensions),
                     .noise = noise_new(&study->outputs, earlier->len + 1),
                     .earlier_noise = noise_new(&study->outputs, MAX(earlier->len, 1)),
                     .earlier_gains = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                     .visits = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                     (GDestroyNotify)g_bytes_unref, g_free),
                     .log = log};
    for (size_t i = 0; i < earlier->len; i++) {
        const Score *score = &g_array_index(earlier, Score, i);
        memcpy(self->designs + i * domain->dimensions, score->design, design_bytes(self));
        /* Beyond these, a merit would also cost runs at the earlier designs. */
        self->search.max_particles = MIN(self->search.max_particles, score->particles);
    }
    if (!scoring_accept_batch(campaign, earlier->len + 1, &self->search.min_particles, error)) {
        return NULL;
    }
    self->search.max_particles = MAX(self->search.max_particles, self->search.min_particles);
    return g_steal_pointer(&self);
}

void search_free(Search *self) {
    if (self) {
        g_free(self->designs);
        noise_free(self->noise);
        noise_free(self->earlier_noise);
        g_hash_table_unref(self->earlier_gains);
        g_hash_table_unref(self->visits);
        g_free(self);
    }
}

static bool outranks(const Visit *visit, const Visit *other) {
    if (visit->particles != other->particles) {
        return visit->particles > other->particles;
    }
    return visit->merit != other->merit ? visit->merit > other->merit : visit->order < other->order;
}

/* `rejected` is NULL, or a design that is then never offered again. */
static bool take_best(Search *self, const double *rejected) {
    const Visit *best = NULL;
    GHashTableIter each;
    void *value = NULL;
    for (g_hash_table_iter_init(&each, self->visits);
         g_hash_table_iter_next(&each, NULL, &value);) {
        Visit *visit = value;
        if (rejected && memcmp(visit->design, rejected, design_bytes(self)) == 0) {
            visit->merit = -INFINITY;
        }
        if (visit->merit > -INFINITY && (!best || outranks(visit, best))) {
            best = visit;
        }
    }
    if (best) {
        memcpy(search_design(self), best->design, design_bytes(self));
    }
    return best != NULL;
}

bool search_next_best(Search *self) {
    return take_best(self, search_design(self));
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
            g_array_append_vals(self->log.survey, visit->design, (guint)self->domain->dimensions);
            g_array_append_vals(self->log.survey, &visit->merit, 1);
        }
    }
}

bool search_optimize(Search *self, bool *found, GError **error) {
    Instance *optimizer = self->campaign->runtime->instances[BOED_KIND_OPTIMIZER];
    g_autofree double *best = g_memdup2(self->domain->start, design_bytes(self));
    const boed_status status =
        optimizer->plugin->optimizer.optimize(optimizer->state, &self->search, best);
    if (!instance_result(optimizer, status == BOED_EXHAUSTED ? BOED_OK : status, error)) {
        return false;
    }
    if (self->log.survey && self->earlier == 0) {
        log_survey(self);
    }
    const bool tried = g_hash_table_size(self->visits) > 0;
    const bool usable = take_best(self, NULL);
    if (status == BOED_EXHAUSTED && !tried) {
        return refuse(error, study_place(self->campaign->study, "budget"),
                      "the optimizer '%s' could score no design within the budget; raise it, or "
                      "use --optimizer %s",
                      optimizer->plugin->common.name, kind_default(BOED_KIND_OPTIMIZER));
    }
    g_autofree double *design = g_new(double, self->domain->dimensions);
    const bool chosen = status == BOED_OK && domain_design(self->domain, best, design);
    if (chosen) {
        memcpy(search_design(self), design, design_bytes(self));
    }
    *found = usable || (chosen && !tried);
    return true;
}
