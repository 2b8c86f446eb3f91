#include "halving.h"

#include <math.h>

bool is_clearly_behind(const Design *design, const Design *leader) {
    const double doubt = 3 / sqrt((double)design->particles);
    return design->merit < leader->merit - doubt * fabs(leader->merit);
}

Design *successive_halving(ScoredDesigns *scored, GPtrArray *designs, size_t particles) {
    const size_t most = scored->search->max_particles;
    Design *leader = designs->len ? design_at(designs, 0) : NULL;
    while (designs->len > 1) {
        scored_designs_rank(scored, designs, particles);
        if (designs->len == 0) {
            break;
        }
        leader = design_at(designs, 0);
        if (particles == most) {
            break;
        }
        particles = scored_designs_round(scored, 2 * (double)particles);
        /* The rounds to come share the runs, though a round of fewer than two decides nothing. */
        const size_t rounds = 1 + (size_t)ceil(log2((double)most / (double)particles));
        const size_t left = scored_designs_left(scored);
        size_t kept = scored_designs_affordable(designs, particles, left / MIN(rounds, 3));
        if (kept < 2) {
            kept = MIN(2, scored_designs_affordable(designs, particles, left));
        }
        while (kept > 1 && is_clearly_behind(design_at(designs, kept - 1), leader)) {
            kept--;
        }
        g_ptr_array_set_size(designs, (gint)kept);
    }
    return leader;
}
