#include "loop/search/rivals.h"

#include <math.h>

enum { MOST_RIVALS = 3, FEW_LEVELS = 64 };

/* Designs are alike within this part of each range, unless a variable has few levels. */
static const double ALIKE = 0.15;
/* On n particles, luck can put a design behind by this many nats over the root of n. */
static const double DOUBT = 2;

static bool are_alike(const Search *search, const double *one, const double *other) {
    const Domain *domain = search->selection->domain;
    for (size_t k = 0; k < search->selection->variables; k++) {
        const size_t levels = search->geometry.search.levels[k];
        const double gap = variable_coordinate(&domain->variables[k], one[k]) -
                           variable_coordinate(&domain->variables[k], other[k]);
        if (fabs(gap) > (levels > 0 && levels <= FEW_LEVELS ? 0 : ALIKE)) {
            return false;
        }
    }
    return true;
}

/* Adds the rivals' designs to `designs`, which starts with the winner's. No two are alike. */
static bool find_rivals(const Search *search, GPtrArray *designs, GError **error) {
    g_autoptr(GPtrArray) ranking = search_ranking(search);
    const Visit *leader = NULL; /* Among the visits on as many particles. */
    for (size_t i = 0; i < ranking->len && designs->len <= MOST_RIVALS; i++) {
        Visit *visit = ranking->pdata[i];
        leader = leader && leader->particles == visit->particles ? leader : visit;
        bool is_rival = !search_has_settled(search, visit->design);
        for (size_t j = 0; is_rival && j < designs->len; j++) {
            is_rival = !are_alike(search, visit->design, designs->pdata[j]);
        }
        double cost = 1;
        if (is_rival && !search->ignores_cost &&
            !space_cost(search->selection->domain->space, visit->design, &cost, error)) {
            return false;
        }
        if (is_rival &&
            (leader->merit - visit->merit) * cost < DOUBT / sqrt((double)visit->particles)) {
            g_ptr_array_add(designs, visit->design);
        }
    }
    return true;
}

bool rivals_review(Search *search, GError **error) {
    Selection *selection = search->selection;
    const Campaign *campaign = selection->campaign;
    if (campaign->study->target_count == 0 || search->member + campaign->data->pending->len == 0) {
        return true;
    }
    const size_t particles = search->geometry.search.max_particles;
    g_autofree double *winner = g_memdup2(selection_design(selection, search->member),
                                          selection->variables * sizeof(double));
    g_autoptr(GPtrArray) designs = g_ptr_array_new();
    g_ptr_array_add(designs, winner);
    if (!find_rivals(search, designs, error)) {
        return false;
    }
    const double *best = winner;
    double most = -INFINITY;
    for (size_t i = 0; designs->len > 1 && i < designs->len; i++) {
        double merit = -INFINITY;
        selection_set(selection, search->member, designs->pdata[i]);
        if (!selection_affords(selection, particles)) {
            break;
        }
        if (!search_visit(search, designs->pdata[i], particles, &merit, error)) {
            return false;
        }
        best = merit > most ? designs->pdata[i] : best;
        most = fmax(most, merit);
    }
    selection_set(selection, search->member, best);
    return true;
}
