#include "loop/overview/gain_map.h"

#include "loop/overview/quadtree.h"
#include "loop/search/equalities.h"
#include "runtime/progress.h"

#include <math.h>

enum {
    /* Model runs for a curve; and for a map, or all the slices together. */
    CURVE_RUNS = 8192,
    SPACE_RUNS = 16384,
    CURVE_POINTS = 31,
    SLICE_POINTS = 15,
    MAP_POINTS = 256,
    FEWEST_PARTICLES = 64
};

/* A power of two keeps prior particles balanced. */
static size_t particles_for(const Campaign *campaign, size_t runs, size_t designs) {
    const size_t share = MAX(runs / designs, FEWEST_PARTICLES);
    return MIN((size_t)1 << (g_bit_storage(share) - 1), targets_particles(campaign->study));
}

/* The estimator gets no runs of its own, and its doubts are not passed on: a picture shows them. */
static bool add_score(GainMap *self, const double *design, GError **error) {
    Campaign *campaign = self->campaign;
    Space *space = &campaign->study->space;
    Score score = score_unknown(design);
    ScoreRequest request = {.designs = design,
                            .noise = campaign->posterior->measurements->data.noise,
                            .ranking = self->is_planar && !campaign->average};
    if (space_allows(space, design)) {
        if (!scoring_accept_batch(campaign, 1, &request.min_particles, error)) {
            return false;
        }
        request.particles = self->particles = MAX(self->particles, request.min_particles);
        budget_allow(&campaign->budget, NO_LIMIT);
        if (!scoring_prepare_pending(campaign, request.particles, error) ||
            !predictions_prepare(campaign->predictions, PURPOSE_SCORE, design, 1,
                                 dataset_next_step(campaign->data), request.particles, error)) {
            return false;
        }
        budget_allow(&campaign->budget, 0);
        if (!scoring_score(campaign, &request, &score, error) ||
            (space->cost && !space_cost(space, design, &score.cost, error))) {
            return false;
        }
    }
    scores_add(self->scores, &score, space->count);
    return true;
}

static bool add_scores(GainMap *self, const GArray *designs, GError **error) {
    const size_t variables = self->campaign->study->space.count;
    g_auto(Stage) stage = progress_begin("Mapping the gain");
    for (size_t i = 0; i < designs->len; i += variables) {
        progress_part(stage, self->campaign->runtime->instances[BOED_KIND_EXECUTOR], i,
                      designs->len);
        if (!add_score(self, &g_array_index(designs, double, i), error)) {
            return false;
        }
    }
    return true;
}

bool gain_map_slice_design(const GainMap *self, size_t variable, double value, double *design) {
    Space *space = &self->campaign->study->space;
    memcpy(design, self->best, space->count * sizeof(double));
    design[variable] = value;
    if (space_requires_equality(space) && !space_allows(space, design)) {
        g_autofree double *point = g_new(double, space->count);
        for (size_t k = 0; k < space->count; k++) {
            point[k] = variable_coordinate(&space->variables[k], design[k]);
        }
        const bool met = equalities_meet_holding(space, point, variable);
        for (size_t k = 0; met && k < space->count; k++) {
            design[k] = k == variable ? value : variable_value(&space->variables[k], point[k]);
        }
    }
    return space_allows(space, design);
}

/* Evenly spread values of one variable, and the best design's own. */
static void add_slice(const GainMap *self, size_t index, size_t points, GArray *designs) {
    const Space *space = &self->campaign->study->space;
    const Variable *variable = &space->variables[index];
    const size_t levels = variable->levels;
    const size_t count = levels ? MIN(levels, points) : points;
    g_autofree double *values = g_new(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        values[i] = variable_value(
            variable, levels ? ((double)spread_index(i, count, levels) + 0.5) / (double)levels
                             : (double)i / (double)(count - 1));
    }
    values[count] = self->best[index];
    sort_doubles(values, count + 1);
    for (size_t i = 0; i <= count; i++) {
        if (i == 0 || values[i] > values[i - 1]) {
            g_array_append_vals(designs, self->best, (guint)space->count);
            gain_map_slice_design(self, index, values[i],
                                  &g_array_index(designs, double, designs->len - space->count));
        }
    }
}

static bool score_slices(GainMap *self, GError **error) {
    const size_t variables = self->campaign->study->space.count;
    g_autoptr(GArray) designs = g_array_new(FALSE, FALSE, sizeof(double));
    size_t count = 1;
    for (size_t i = 0; i < MIN(self->varying, MOST_SLICES); i++) {
        add_slice(self, self->variables[i], self->varying == 1 ? CURVE_POINTS : SLICE_POINTS,
                  designs);
        count = self->slice_ends[i] = designs->len / variables;
    }
    self->particles =
        particles_for(self->campaign, self->varying == 1 ? CURVE_RUNS : SPACE_RUNS, count);
    return add_scores(self, designs, error);
}

static bool height_at(void *gain_map, const double point[2], double *height, GError **error) {
    GainMap *self = gain_map;
    const Space *space = &self->campaign->study->space;
    const size_t across = self->variables[0], up = self->variables[1];
    g_autofree double *design = g_memdup2(self->best, space->count * sizeof(double));
    design[across] = variable_value(&space->variables[across], point[0]);
    design[up] = variable_value(&space->variables[up], point[1]);
    size_t index = 0;
    while (index < self->scores->len &&
           (gain_map_score(self, index)->design[across] != design[across] ||
            gain_map_score(self, index)->design[up] != design[up])) {
        index++;
    }
    if (index == self->scores->len && !add_score(self, design, error)) {
        return false;
    }
    /* The root lets the slopes around a narrow peak have their share of the points. */
    *height = cbrt(per_cost(gain_map_score(self, index), gain_map_score(self, index)->eig));
    return true;
}

static bool score_map(GainMap *self, GError **error) {
    const Variable *variables = self->campaign->study->space.variables;
    const size_t across = self->variables[0], up = self->variables[1];
    const double designs = (double)variables[across].levels * (double)variables[up].levels;
    const double peak[] = {variable_coordinate(&variables[across], self->best[across]),
                           variable_coordinate(&variables[up], self->best[up])};
    self->particles = particles_for(self->campaign, SPACE_RUNS,
                                    designs > 0 ? (size_t)fmin(designs, MAP_POINTS) : MAP_POINTS);
    g_auto(Stage) stage = progress_begin("Mapping the gain");
    g_autoptr(Quadtree) tree = quadtree_new(height_at, self, peak);
    bool done = add_score(self, self->best, error);
    while (done && !quadtree_is_complete(tree) && self->scores->len + SPLIT_POINTS <= MAP_POINTS) {
        progress_part(stage, tree, self->scores->len, MAP_POINTS);
        done = quadtree_refine(tree, error);
    }
    return done;
}

static int by_value(const void *left, const void *right, void *variable) {
    const double a = ((const double *)left)[GPOINTER_TO_SIZE(variable)];
    const double b = ((const double *)right)[GPOINTER_TO_SIZE(variable)];
    return (a > b) - (a < b);
}

/* Up to `most` of the designs, which lie `stride` values apart, along the first that varies. */
static GArray *thin_out(const GainMap *self, const double *listed, size_t count, size_t stride,
                        size_t most) {
    const size_t variables = self->campaign->study->space.count;
    const size_t kept = MIN(count, most);
    GArray *designs = g_array_new(FALSE, FALSE, sizeof(double));
    if (count == 0) {
        return designs;
    }
    g_autofree double *sorted = g_memdup2(listed, count * stride * sizeof(double));
    qsort_r(sorted, count, stride * sizeof(double), by_value, GSIZE_TO_POINTER(self->variables[0]));
    for (size_t i = 0; i < kept; i++) {
        g_array_append_vals(designs, sorted + spread_index(i, kept, count) * stride,
                            (guint)variables);
    }
    return designs;
}

static bool score_candidates(GainMap *self, GError **error) {
    const Study *study = self->campaign->study;
    const size_t variables = study->space.count;
    g_autoptr(GArray) designs = thin_out(self, study->candidates, study->candidate_count, variables,
                                         self->varying == 1 ? MAP_POINTS / 4 : MAP_POINTS);
    self->particles = particles_for(self->campaign, self->varying == 1 ? CURVE_RUNS : SPACE_RUNS,
                                    designs->len / variables);
    return add_scores(self, designs, error);
}

static bool score_searched(GainMap *self, const GArray *survey, GError **error) {
    const Campaign *campaign = self->campaign;
    const size_t variables = campaign->study->space.count;
    g_autoptr(GArray) designs = thin_out(self, (const void *)survey->data,
                                         survey->len / (variables + 1), variables + 1, MAP_POINTS);
    self->particles = campaign->ensemble->count;
    for (size_t i = 0; i < designs->len; i += variables) {
        const size_t known =
            predictions_charged(campaign->predictions, &g_array_index(designs, double, i),
                                dataset_next_step(campaign->data));
        self->particles = MIN(self->particles, known);
    }
    return add_scores(self, designs, error);
}

static void find_varying(GainMap *self) {
    const Study *study = self->campaign->study;
    const Space *space = &study->space;
    for (size_t v = 0; v < space->count; v++) {
        bool varies =
            study->candidate_count == 0 && space->variables[v].low < space->variables[v].high;
        for (size_t i = 1; i < study->candidate_count; i++) {
            varies |= study->candidates[i * space->count + v] != study->candidates[v];
        }
        if (varies && self->varying++ < MOST_SLICES) {
            self->variables[self->varying - 1] = v;
        }
    }
}

GainMap *gain_map_new(Campaign *campaign, const double *best, const GArray *survey,
                      GError **error) {
    const Study *study = campaign->study;
    g_autoptr(GainMap) self = g_new(GainMap, 1);
    *self = (GainMap){.campaign = campaign, .best = best, .scores = scores_new()};
    find_varying(self);
    self->is_planar = self->varying == 2 && !space_requires_equality(&study->space);
    bool done = false;
    if (study->budget > 0) {
        self->kind = GAIN_MAP_SEARCHED;
        done = score_searched(self, survey, error);
    } else if (study->candidate_count > 0) {
        self->kind = GAIN_MAP_CANDIDATES;
        done = score_candidates(self, error);
    } else if (self->is_planar) {
        self->kind = GAIN_MAP_PLANE;
        done = score_map(self, error);
    } else {
        self->kind = GAIN_MAP_SLICES;
        done = score_slices(self, error);
    }
    budget_allow(&campaign->budget, NO_LIMIT);
    return done ? g_steal_pointer(&self) : NULL;
}

void gain_map_free(GainMap *self) {
    if (self) {
        g_array_unref(self->scores);
        g_free(self);
    }
}
