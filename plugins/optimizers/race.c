#include "race.h"

#include <math.h>

bool race_is_lost(const Site *site, const Site *leader) {
    const double doubt = 3 / sqrt((double)site->particles);
    return site->merit < leader->merit - doubt * fabs(leader->merit);
}

Site *race(Ledger *ledger, GPtrArray *sites, size_t particles) {
    const size_t most = ledger->search->max_particles;
    Site *leader = sites->len ? site_at(sites, 0) : NULL;
    while (sites->len > 1) {
        ledger_rank(ledger, sites, particles);
        if (sites->len == 0) {
            break;
        }
        leader = site_at(sites, 0);
        if (particles == most) {
            break;
        }
        particles = ledger_round(ledger, 2 * (double)particles);
        /* The rounds to come share the runs, though a round of fewer than two decides nothing. */
        const size_t rounds = 1 + (size_t)ceil(log2((double)most / (double)particles));
        const size_t left = ledger_left(ledger);
        size_t kept = ledger_affordable(sites, particles, left / MIN(rounds, 3));
        if (kept < 2) {
            kept = MIN(2, ledger_affordable(sites, particles, left));
        }
        while (kept > 1 && race_is_lost(site_at(sites, kept - 1), leader)) {
            kept--;
        }
        g_ptr_array_set_size(sites, (gint)kept);
    }
    return leader;
}
