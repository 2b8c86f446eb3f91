#include "loop/emulation/shortlist.h"

enum { USUAL_LENGTH = 320, LONGEST = 2048, USUAL_OTHERS = 32 };

/* A need is left out if its shortfall is below this share of the worst, or of 1. */
static const double CLOSE = 0.7;

typedef struct {
    Pick pick;
    double share; /* What its weights count for. */
    double cost;
    size_t order;
} Entrant;

static int costliest_first(const void *left, const void *right) {
    const Entrant *a = left, *b = right;
    return a->cost != b->cost ? (a->cost < b->cost ? 1 : -1) : (a->order > b->order ? 1 : -1);
}

static void enter(GArray *entrants, const Need *need, GHashTable *tried) {
    const size_t first = need->tests < need->particles ? need->tests : 0;
    const double share = fmin(USUAL_OTHERS / (double)(need->particles - first), 2);
    for (size_t point = 0; point < need_points(need); point++) {
        const ModelInput *input = &need->inputs[point];
        g_autoptr(GBytes) key =
            training_key(need->emulator->runtime->study, input->parameters, input->design);
        const double doubt = fmin(need->failures[point], 1 - need->failures[point]);
        const Entrant entrant = {{need, point},
                                 share,
                                 share * (need_cost(need, point) + need->failure_weight * doubt),
                                 entrants->len};
        if (point % need->particles >= first && !g_hash_table_contains(tried, key)) {
            g_array_append_val(entrants, entrant);
        }
    }
}

/* For a plugin that does not choose: the costliest, each counting less once a run is near. */
static void choose_apart(const Emulator *emulator, const Shortlist *list, const Entrant *entrants,
                         size_t wanted, size_t *chosen) {
    const size_t width = coordinates_count(&emulator->coordinates);
    g_autofree double *points = g_new(double, list->count *width);
    g_autofree double *nearest = g_new(double, list->count);
    emulator_scale(emulator, list->inputs, list->count, points);
    for (size_t i = 0; i < list->count; i++) {
        nearest[i] = DBL_MAX;
    }
    for (size_t pick = 0; pick < wanted; pick++) {
        double most = -1;
        for (size_t i = 0; i < list->count; i++) {
            const double worth = pick ? nearest[i] * log1p(entrants[i].cost) : entrants[i].cost;
            if (nearest[i] >= 0 && !(worth <= most)) {
                most = worth;
                chosen[pick] = i;
            }
        }
        for (size_t i = 0; i < list->count; i++) {
            double square = 0;
            for (size_t d = 0; d < width; d++) {
                square += pow(points[i * width + d] - points[chosen[pick] * width + d], 2);
            }
            nearest[i] = i == chosen[pick] ? -1 : fmin(nearest[i], square);
        }
    }
}

static bool choose(const Emulator *emulator, const Entrant *entrants, size_t count, size_t wanted,
                   size_t *chosen, GError **error) {
    const size_t outputs = entrants->pick.need->outputs;
    g_autofree ModelInput *inputs = g_new(ModelInput, count);
    g_autofree Guess *guesses = g_new(Guess, count * outputs);
    g_autofree double *weights = g_new(double, count *outputs);
    g_autofree double *failure_weights = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        const Need *need = entrants[i].pick.need;
        const size_t point = entrants[i].pick.point;
        inputs[i] = need->inputs[point];
        failure_weights[i] = entrants[i].share * need->failure_weight;
        for (size_t k = 0; k < outputs; k++) {
            guesses[i * outputs + k] = need->guesses[point * outputs + k];
            weights[i * outputs + k] = entrants[i].share * need_works(need, point) *
                                       pow(need->weights[point * outputs + k], 2);
        }
    }
    const Shortlist list = {inputs, guesses, weights, failure_weights, count};
    if (emulator->instance->plugin->emulator.choose) {
        return emulator_choose(emulator, &list, wanted, chosen, error);
    }
    choose_apart(emulator, &list, entrants, wanted, chosen);
    return true;
}

/* The same input may serve several needs, but is run once. */
static void add_distinct(GArray *picks, Pick pick, GHashTable *seen) {
    const ModelInput *input = &pick.need->inputs[pick.point];
    const Study *study = pick.need->emulator->runtime->study;
    if (g_hash_table_add(seen, training_key(study, input->parameters, input->design))) {
        g_array_append_val(picks, pick);
    }
}

GArray *shortlist_pick(const Emulator *emulator, const GPtrArray *needs, GHashTable *tried,
                       size_t wanted, GError **error) {
    g_autoptr(GArray) entrants = g_array_new(FALSE, FALSE, sizeof(Entrant));
    g_autoptr(GArray) picks = g_array_new(FALSE, FALSE, sizeof(Pick));
    const double worst = needs_shortfall(needs);
    const size_t length = CLAMP(2 * wanted, USUAL_LENGTH, LONGEST);
    for (int close = 1; close >= 0 && entrants->len < 2 * wanted; close--) {
        for (size_t i = 0; i < needs->len; i++) {
            if ((need_shortfall(needs->pdata[i]) >= CLOSE * fmin(worst, 1)) == close) {
                enter(entrants, needs->pdata[i], tried);
            }
        }
    }
    g_array_sort(entrants, costliest_first);
    const Entrant *first = (const void *)entrants->data;
    const size_t count = MIN(entrants->len, length);
    wanted = MIN(wanted, count);
    g_autofree size_t *chosen = g_new0(size_t, wanted + 1);
    if (wanted > 0 && !choose(emulator, first, count, wanted, chosen, error)) {
        return NULL;
    }
    g_autoptr(GHashTable) seen = training_keys_new();
    for (size_t i = 0; i < wanted; i++) {
        add_distinct(picks, first[chosen[i]].pick, seen);
    }
    return g_steal_pointer(&picks);
}
