#include "loop/emulation/rivals.h"

#include "loop/emulation/gain_needs.h"

enum { LEAST_RIVALS = 16, RIVALS_PER_VARIABLE = 8, MOST_RIVALS = 64 };

/* A design this many nats behind must be twice as far from the others to be looked at. */
static const double FAR_BEHIND = 0.5;

typedef struct {
    double before; /* About what the batch's other members teach. */
    double merit;  /* The most that a design adds to that, per cost. */
} Contest;

typedef struct {
    const Ranking *ranking;
    double gain, gap;
    double distance; /* Squared, to the nearest that has been taken. */
} Rival;

static void find_gaps(Rival *rivals, size_t count) {
    g_autoptr(GHashTable) contests = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_autofree Contest **own = g_new(Contest *, count);
    for (size_t i = 0; i < count; i++) {
        const Ranking *ranking = rivals[i].ranking;
        void *key = GUINT_TO_POINTER(ranking->contest);
        if (!g_hash_table_contains(contests, key)) {
            g_hash_table_insert(contests, key, g_memdup2(&(Contest){INFINITY, 0}, sizeof(Contest)));
        }
        own[i] = g_hash_table_lookup(contests, key);
        own[i]->before = ranking->earlier ? fmin(own[i]->before, ranking->gain) : 0;
    }
    for (size_t i = 0; i < count; i++) {
        rivals[i].gain = rivals[i].ranking->gain - own[i]->before;
        own[i]->merit = fmax(own[i]->merit, rivals[i].gain / rivals[i].ranking->cost);
    }
    for (size_t i = 0; i < count; i++) {
        rivals[i].gap = fmax(own[i]->merit * rivals[i].ranking->cost - rivals[i].gain, 0);
    }
}

bool rivals_add(const Campaign *campaign, const ScoreNotes *notes, GPtrArray *needs,
                GError **error) {
    const Coordinates *coordinates = &campaign->emulation->emulator->coordinates;
    const size_t count = notes->rankings->len, width = coordinates->shape.designs;
    const size_t most = MIN(LEAST_RIVALS + RIVALS_PER_VARIABLE * width, MOST_RIVALS);
    if (count == 0) {
        return true;
    }
    g_autofree Rival *rivals = g_new(Rival, count);
    g_autofree double *points = g_new(double, count *width + 1);
    for (size_t i = 0; i < count; i++) {
        const Ranking *ranking = notes->rankings->pdata[i];
        rivals[i] = (Rival){.ranking = ranking, .distance = 1};
        g_autofree double *design = design_for(campaign->study, notes->study, ranking->design);
        coordinates_of_design(coordinates, design, ranking->step, points + i * width);
    }
    find_gaps(rivals, count);
    for (size_t taken = 0; taken < most; taken++) {
        size_t next = count;
        double priority = 0;
        for (size_t i = 0; i < count; i++) {
            const double own = sqrt(rivals[i].distance) / (1 + fmin(rivals[i].gap / FAR_BEHIND, 3));
            next = own > priority ? i : next;
            priority = fmax(own, priority);
        }
        if (next == count) {
            break;
        }
        const Rival *rival = &rivals[next];
        g_autofree double *design =
            design_for(campaign->study, notes->study, rival->ranking->design);
        Need *need = gain_needs_of_rival(campaign, design, rival->ranking->step, rival->gain,
                                         rival->gap, error);
        if (!need) {
            return false;
        }
        g_ptr_array_add(needs, need);
        for (size_t i = 0; i < count; i++) {
            double square = 0;
            for (size_t d = 0; d < width; d++) {
                square += pow(points[i * width + d] - points[next * width + d], 2);
            }
            rivals[i].distance = fmin(rivals[i].distance, square);
        }
    }
    return true;
}
