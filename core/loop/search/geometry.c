#include "loop/search/geometry.h"

#include "runtime/random.h"
#include "runtime/runtime.h"

static const Domain *domain_of(const boed_search *search) {
    return ((const Geometry *)search)->domain;
}

static bool to_whole_design(const boed_search *search, const double *point, double *design) {
    return domain_design(domain_of(search), point, design);
}

static bool allowed(const boed_search *search, const double *point) {
    g_autofree double *design = g_new(double, search->dimensions);
    return search->candidate_count > 0 || to_whole_design(search, point, design);
}

static double violation(const boed_search *search, const double *point) {
    Constraint *constraint = domain_of(search)->space->constraint;
    g_autofree double *design = g_new(double, search->dimensions);
    if (to_whole_design(search, point, design)) {
        return 0;
    }
    /* A repeat violates nothing, and is as near to an allowed design as can be. */
    return MAX(constraint ? constraint_violation(constraint, design) : 0, G_MINDOUBLE);
}

static void snap(const boed_search *search, double *point) {
    domain_snap(domain_of(search), point);
}

static double to_design(const boed_search *search, size_t dimension, double coordinate) {
    return variable_value(&domain_of(search)->variables[dimension], coordinate);
}

static double to_point(const boed_search *search, size_t dimension, double value) {
    return variable_coordinate(&domain_of(search)->variables[dimension], value);
}

Geometry geometry_of(const Domain *domain) {
    return (Geometry){{.size = sizeof(boed_search),
                       .dimensions = domain->dimensions,
                       .levels = domain->levels,
                       .candidate_count = domain->candidate_count,
                       .candidates = domain->points,
                       .start = domain->start,
                       .allowed = allowed,
                       .snap = snap,
                       .to_design = to_design,
                       .to_point = to_point,
                       .to_whole_design = to_whole_design,
                       .violation = violation,
                       .effort = 1},
                      domain};
}

static bool can_find(const Plugin *plugin) {
    return plugin && plugin->kind == BOED_KIND_OPTIMIZER && plugin->optimizer.find_allowed;
}

/* The study's optimizer, or the default; or, if an older one has replaced that, any. */
static const Plugin *finder(const Study *study, Registry *registry) {
    const Plugin *plugin = study_plugin(study, registry, BOED_KIND_OPTIMIZER, NULL);
    if (!can_find(plugin)) {
        plugin = registry_find(registry, BOED_KIND_OPTIMIZER, kind_default(BOED_KIND_OPTIMIZER),
                               NULL, NULL, NULL);
    }
    g_autoptr(GPtrArray) files = can_find(plugin) ? NULL : registry_list(registry);
    for (size_t i = 0; !can_find(plugin) && i < files->len; i++) {
        plugin = ((const Found *)files->pdata[i])->plugin;
    }
    return can_find(plugin) ? plugin : NULL;
}

bool geometry_find_start(Domain *domain, const Study *study, Registry *registry) {
    if (domain->listed_count > 0) {
        memcpy(domain->start, domain->points, domain->dimensions * sizeof(double));
        return domain->candidate_count > 0;
    }
    const boed_host host = {.size = sizeof host, .uniform = random_uniform};
    Geometry geometry = geometry_of(domain);
    geometry.search.host = &host;
    geometry.search.start = NULL;
    /* Whether a study has any design must not depend on its seed. */
    geometry.search.stream = random_stream(0, STREAM_OPTIMIZER, domain->excluded->len);
    if (!allowed(&geometry.search, domain->start)) {
        const Plugin *plugin = finder(study, registry);
        if (!plugin || !plugin->optimizer.find_allowed(&geometry.search, domain->start)) {
            return false;
        }
    }
    domain_snap(domain, domain->start);
    return allowed(&geometry.search, domain->start);
}

Domain *geometry_open(Study *study, Registry *registry, const double *candidates, size_t count,
                      GError **error) {
    g_autoptr(Domain) domain = domain_new(study, candidates, count);
    if (!geometry_find_start(domain, study, registry)) {
        refuse(error, study->space.constraint_place,
               "no design satisfies the constraint, as far as a search can tell. Loosen it, narrow "
               "the ranges in [design] to where it holds, or list candidates.");
        return NULL;
    }
    return g_steal_pointer(&domain);
}
