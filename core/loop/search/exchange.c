#include "loop/search/exchange.h"

#include "runtime/progress.h"
#include "runtime/random.h"

#include <math.h>

enum {
    RUNNERS_UP = 5,
    LONGEST_SHORTLIST = 48, /* Beyond this, only winners are added. */
    ROUGH_PARTICLES = 128,
    /* In all the exchanges: scores, and scores times members, which is what takes the time. */
    MOST_SCORES = 6000,
    MOST_WORK = 72000,
    MOST_REFINEMENTS = 48,
    MOST_PASSES = 4,
};

/* Designs are unlike if they differ by this part of some range. */
static const double UNLIKE = 0.15;
/* In nats: the least gain that justifies a replacement, and another pass. */
static const double WORTH_REPLACING = 1e-3, WORTH_A_PASS = 0.01;

GArray *shortlist_new(const Selection *selection) {
    return g_array_new(FALSE, FALSE, (guint)(selection->variables * sizeof(double)));
}

static const double *listed(const GArray *shortlist, const Selection *selection, size_t index) {
    return (const double *)(const void *)shortlist->data + index * selection->variables;
}

/* To the nearest listed design, along the variable in which they differ most. */
static double distance(const GArray *shortlist, const Selection *selection, const double *design) {
    double nearest = INFINITY;
    for (size_t i = 0; i < shortlist->len; i++) {
        double widest = 0;
        for (size_t k = 0; k < selection->variables; k++) {
            const Variable *variable = &selection->domain->variables[k];
            const double other = listed(shortlist, selection, i)[k];
            const double gap =
                variable_coordinate(variable, design[k]) - variable_coordinate(variable, other);
            widest =
                fmax(widest, selection->domain->space->variables[k].named ? gap != 0 : fabs(gap));
        }
        nearest = fmin(nearest, widest);
    }
    return nearest;
}

bool shortlist_extend(GArray *shortlist, const Search *search) {
    const Selection *selection = search->selection;
    const double *winner = selection_design(selection, search->member);
    const double novelty = distance(shortlist, selection, winner);
    if (novelty > UNLIKE / 10) {
        g_array_append_vals(shortlist, winner, 1);
    }
    g_autoptr(GPtrArray) ranking = search_ranking(search);
    const size_t most = MIN(shortlist->len + RUNNERS_UP, LONGEST_SHORTLIST);
    for (size_t i = 0; i < ranking->len / 2 + 1 && i < ranking->len && shortlist->len < most; i++) {
        const double *design = ((const Visit *)ranking->pdata[i])->design;
        if (distance(shortlist, selection, design) > UNLIKE) {
            g_array_append_vals(shortlist, design, 1);
        }
    }
    return novelty > UNLIKE / 3;
}

bool exchange_is_free(const Selection *selection) {
    return !selection->campaign->runtime->model->uses_step && !selection->domain->space->cost;
}

static size_t rough_particles(const Selection *selection) {
    return MIN(selection->particles, ROUGH_PARTICLES);
}

static double *copy_designs(const Selection *selection) {
    return g_memdup2(selection->designs, selection->count * selection->variables * sizeof(double));
}

static void restore_designs(Selection *selection, const double *designs) {
    memcpy(selection->designs, designs, selection->count * selection->variables * sizeof(double));
}

/* Gives a member the listed design that most raises the batch's rough `gain`, if any does. A NaN
 * loses to all. */
static bool replace(Selection *selection, const GArray *shortlist, size_t member, double *gain,
                    GError **error) {
    g_autofree double *best =
        g_memdup2(selection_design(selection, member), selection->variables * sizeof(double));
    double to_beat = isnan(*gain) ? -INFINITY : *gain + WORTH_REPLACING;
    for (size_t i = 0; i < shortlist->len; i++) {
        const double *design = listed(shortlist, selection, i);
        double found = NAN;
        selection_set(selection, member, design);
        if (selection_is_free(selection, member, design) &&
            !selection_rank(selection, rough_particles(selection), &found, error)) {
            return false;
        }
        if (found > to_beat) {
            *gain = to_beat = found;
            memcpy(best, design, selection->variables * sizeof(double));
        }
    }
    selection_set(selection, member, best);
    return true;
}

bool exchange_add(Selection *selection, const GArray *shortlist, bool *added, GError **error) {
    double gain = NAN;
    if (!replace(selection, shortlist, selection->count++, &gain, error) ||
        (!isnan(gain) && !selection_rank(selection, selection->particles, &gain, error))) {
        return false;
    }
    *added = !isnan(gain);
    selection->count -= !*added;
    return true;
}

typedef struct {
    Selection *selection;
    GArray *shortlist;
    double gain; /* Of the batch, on all its particles. */
    size_t scores_left, refinements_left;
} Exchange;

/* Keeps the changes since `former` only if they hold up on all the particles. */
static bool keep_if_better(Exchange *self, const double *former, GError **error) {
    Selection *selection = self->selection;
    const size_t bytes = selection->count * selection->variables * sizeof(double);
    double gain = NAN;
    selection_allow_part(selection, 1);
    if (memcmp(former, selection->designs, bytes) != 0 &&
        !selection_rank(selection, selection->particles, &gain, error)) {
        return false;
    }
    if (gain > self->gain + WORTH_REPLACING) {
        self->gain = gain;
    } else {
        restore_designs(selection, former);
    }
    return true;
}

/* Replaces members in turn from `member` on, until none can be bettered. */
static bool settle(Exchange *self, size_t member, double *gain, GError **error) {
    Selection *selection = self->selection;
    if (!selection_rank(selection, rough_particles(selection), gain, error)) {
        return false;
    }
    for (size_t calm = 0; calm < selection->count && self->scores_left >= self->shortlist->len;
         member++) {
        const double before = *gain;
        self->scores_left -= self->shortlist->len;
        if (!replace(selection, self->shortlist, member % selection->count, gain, error)) {
            return false;
        }
        calm = *gain > before ? 1 : calm + 1;
    }
    return true;
}

/* Gives two neighbouring members random designs of the shortlist, and returns the one after. */
static size_t disturb(Exchange *self, size_t attempt) {
    Selection *selection = self->selection;
    const boed_stream stream = random_stream(selection->campaign->study->seed, STREAM_OPTIMIZER, 0);
    double draws[3];
    random_uniform(stream, attempt, draws, G_N_ELEMENTS(draws));
    const size_t first = (size_t)(draws[2] * (double)selection->count);
    for (size_t i = 0; i < 2; i++) {
        const size_t member = (first + i) % selection->count;
        const double *design =
            listed(self->shortlist, selection, (size_t)(draws[i] * self->shortlist->len));
        if (selection_is_free(selection, member, design)) {
            selection_set(selection, member, design);
        }
    }
    return first + 2;
}

/* A batch that no one replacement improves need not be the best, so it is disturbed and settled
 * again, as many times as it has members. */
static bool exchange_listed(Exchange *self, GError **error) {
    Selection *selection = self->selection;
    g_autofree double *former = copy_designs(selection);
    double best = NAN;
    selection_allow_part(selection, 4);
    bool done = settle(self, 0, &best, error);
    for (size_t attempt = 0; done && attempt < selection->count &&
                             self->scores_left >= selection->count * self->shortlist->len;
         attempt++) {
        g_autofree double *before = copy_designs(selection);
        double gain = NAN;
        done = settle(self, disturb(self, attempt), &gain, error);
        if (gain > best + WORTH_REPLACING) {
            best = gain;
        } else {
            restore_designs(selection, before);
        }
    }
    return done && keep_if_better(self, former, error);
}

/* Has the optimizer move one member to suit the others. */
static bool refine(Exchange *self, size_t member, GError **error) {
    Selection *selection = self->selection;
    /* Under a budget, a move is of no use unless its score can be paid for too. */
    if (selection_runs_left(selection) < 2 * selection->particles ||
        !selection_narrow_domain(selection, member)) {
        return true;
    }
    g_autofree double *former = copy_designs(selection);
    g_autoptr(Search) search = search_new(selection, member, (SearchLog){0}, error);
    bool found = false;
    selection_allow_part(selection, MAX(selection->count - member, 2));
    if (!search || !search_refine(search, &found, error)) {
        return false;
    }
    if (!found) {
        restore_designs(selection, former);
    }
    return keep_if_better(self, former, error);
}

static bool refine_all(Exchange *self, GError **error) {
    Selection *selection = self->selection;
    for (size_t pass = 0; pass < MOST_PASSES && self->refinements_left >= selection->count;
         pass++) {
        const double before = self->gain;
        self->refinements_left -= selection->count;
        for (size_t member = 0; member < selection->count; member++) {
            if (!refine(self, member, error)) {
                return false;
            }
        }
        if (self->gain < before + WORTH_A_PASS) {
            break;
        }
    }
    return true;
}

bool exchange_improve(Selection *selection, GArray *shortlist, GError **error) {
    const Instance *optimizer = selection->campaign->runtime->instances[BOED_KIND_OPTIMIZER];
    /* With a cost, more gain is not always better: each member stays the best for its cost. */
    if (selection->count < 2 || selection->domain->space->cost) {
        return true;
    }
    g_auto(Stage) stage = progress_begin("Improving the batch");
    progress_part(stage, optimizer, 0, 1);
    Exchange self = {selection, shortlist, NAN, MIN(MOST_SCORES, MOST_WORK / selection->count),
                     optimizer->plugin->optimizer.refine ? MOST_REFINEMENTS : 0};
    selection_allow_part(selection, 1);
    return selection_rank(selection, selection->particles, &self.gain, error) &&
           (!exchange_is_free(selection) || exchange_listed(&self, error)) &&
           refine_all(&self, error);
}
