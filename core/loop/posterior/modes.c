#include "loop/posterior/modes.h"

#include "loop/posterior/valley.h"
#include "loop/posterior/whitening.h"

#include <math.h>

enum {
    /* A group is judged by this many of its first particles. */
    MOST_JUDGED = 4096,
    /* A peak needs this many of them, and this part of them. */
    FEWEST = 8,
    SMALLEST_PART = 256,
    /* With fewer particles for each parameter, a slanting direction could part any cloud. */
    PARTICLES_PER_SLANT = 20,
    MOST_SLANTING = 32,
    STARTS = 8,
    ROUNDS = 16
};

/* Some particles, as the parameters' normal scores, in which every prior has one peak. */
typedef struct {
    const Prior *prior;
    const Ensemble *ensemble;
    const GArray *members;
    size_t size, judged, fewest;
    double *scores;   /* judged x size */
    double *whitened; /* The same, or NULL if only the axes are tried. */
    Whitening whitening;
    Projection *projections;
    double *log_densities;
    /* The best so far, and its direction, which applies to whitened scores if it slants. */
    Valley valley;
    double *direction;
    bool slants;
} Group;

static void group_clear(Group *self) {
    g_free(self->scores);
    g_free(self->whitened);
    whitening_clear(&self->whitening);
    g_free(self->projections);
    g_free(self->log_densities);
    g_free(self->direction);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Group, group_clear)

static const double *member_latents(const Group *self, size_t member) {
    return self->ensemble->latents + g_array_index(self->members, size_t, member) * self->size;
}

static Group group_new(const Prior *prior, const Ensemble *ensemble, const GArray *members) {
    const size_t size = prior->count, judged = MIN(members->len, MOST_JUDGED);
    Group self = {.prior = prior,
                  .ensemble = ensemble,
                  .members = members,
                  .size = size,
                  .judged = judged,
                  .fewest = MAX(FEWEST, ensemble->count / SMALLEST_PART * judged / members->len),
                  .scores = g_new(double, judged *size),
                  .projections = g_new(Projection, judged),
                  .log_densities = g_new(double, judged),
                  .valley = {NAN, INFINITY},
                  .direction = g_new0(double, size)};
    for (size_t i = 0; i < judged; i++) {
        const double *latents = member_latents(&self, i);
        prior_scores(prior, latents, self.scores + i * size);
        self.log_densities[i] = ensemble->log_likelihoods[g_array_index(members, size_t, i)] -
                                dot(latents, latents, size) / 2;
    }
    if (size > 1 && size <= MIN(MOST_SLANTING, judged / PARTICLES_PER_SLANT) &&
        whitening_init(&self.whitening, self.scores, judged, size, 0)) {
        self.whitened = g_memdup2(self.scores, judged * size * sizeof(double));
        for (size_t i = 0; i < judged; i++) {
            whitening_apply(&self.whitening, self.whitened + i * size);
        }
    }
    return self;
}

/* Whether the projections have the deepest valley so far. */
static bool is_deepest(Group *self) {
    const Valley valley = valley_find(self->projections, self->judged, self->fewest);
    const bool deeper = valley.depth < self->valley.depth;
    self->valley = deeper ? valley : self->valley;
    return deeper;
}

static void try_axis(Group *self, size_t axis) {
    for (size_t i = 0; i < self->judged; i++) {
        self->projections[i] =
            (Projection){self->scores[i * self->size + axis], self->log_densities[i]};
    }
    if (is_deepest(self)) {
        memset(self->direction, 0, self->size * sizeof(double));
        self->direction[axis] = 1;
    }
}

/* Two-means, from one particle. Once a cloud is whitened, a valley is its best place to part. */
static void try_slant(Group *self, size_t start) {
    const size_t size = self->size;
    g_autofree double *direction = g_memdup2(self->whitened + start * size, size * sizeof(double));
    g_autofree double *sum = g_new(double, size);
    double cut = dot(direction, direction, size) / 2;
    for (size_t round = 0; round < ROUNDS; round++) {
        double beyond = 0;
        memset(sum, 0, size * sizeof(double));
        for (const double *point = self->whitened; point < self->whitened + self->judged * size;
             point += size) {
            const bool is_beyond = dot(point, direction, size) > cut;
            beyond += is_beyond;
            for (size_t p = 0; is_beyond && p < size; p++) {
                sum[p] += point[p];
            }
        }
        /* The points add up to nothing, so the two means lie on one line through the origin. */
        memcpy(direction, sum, size * sizeof(double));
        cut = dot(sum, sum, size) * (1 / beyond - 1 / ((double)self->judged - beyond)) / 2;
    }
    for (size_t i = 0; i < self->judged; i++) {
        self->projections[i] =
            (Projection){dot(self->whitened + i * size, direction, size), self->log_densities[i]};
    }
    if (is_deepest(self)) {
        memcpy(self->direction, direction, size * sizeof(double));
        self->slants = true;
    }
}

/* A small peak's particles lie far out once the cloud is whitened. */
static size_t farthest(const Group *self, size_t first, size_t stride) {
    size_t found = first;
    double most = 0;
    for (size_t i = first; i < self->judged; i += stride) {
        const double *point = self->whitened + i * self->size;
        found = dot(point, point, self->size) > most ? i : found;
        most = fmax(most, dot(point, point, self->size));
    }
    return found;
}

static bool find_valley(Group *self) {
    for (size_t axis = 0; axis < self->size; axis++) {
        try_axis(self, axis);
    }
    for (size_t start = 0; self->whitened && start < STARTS; start++) {
        try_slant(self, start % 2 ? start : farthest(self, start, STARTS));
    }
    return isfinite(self->valley.depth);
}

static GArray *members_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(size_t));
}

/* Adds the members on each side of their deepest valley to `groups`. False if they have none. */
static bool split(const Prior *prior, const Ensemble *ensemble, const GArray *members,
                  GPtrArray *groups) {
    g_auto(Group) group = group_new(prior, ensemble, members);
    if (group.judged < 2 * group.fewest || !find_valley(&group)) {
        return false;
    }
    GArray *sides[] = {members_new(), members_new()};
    g_autofree double *scores = g_new(double, group.size);
    for (size_t i = 0; i < members->len; i++) {
        prior_scores(prior, member_latents(&group, i), scores);
        if (group.slants) {
            whitening_apply(&group.whitening, scores);
        }
        g_array_append_val(sides[dot(scores, group.direction, group.size) > group.valley.position],
                           g_array_index(members, size_t, i));
    }
    g_ptr_array_add(groups, sides[0]);
    g_ptr_array_add(groups, sides[1]);
    return true;
}

static int by_size(const void *left, const void *right) {
    const guint a = (*(const GArray *const *)left)->len;
    const guint b = (*(const GArray *const *)right)->len;
    return (a < b) - (a > b);
}

GPtrArray *modes_find(const Prior *prior, const Ensemble *ensemble) {
    GPtrArray *groups = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    g_ptr_array_add(groups, members_new());
    for (size_t i = 0; i < ensemble->count; i++) {
        g_array_append_val(groups->pdata[0], i);
    }
    for (guint i = 0; ensemble->rows > 0 && i < groups->len;) {
        if (split(prior, ensemble, groups->pdata[i], groups)) {
            g_ptr_array_remove_index(groups, i);
        } else {
            i++;
        }
    }
    g_ptr_array_sort(groups, by_size);
    return groups;
}

Summary mode_summary(const GArray *mode, const double *values, size_t stride) {
    g_autofree double *own = g_new(double, mode->len);
    for (size_t i = 0; i < mode->len; i++) {
        own[i] = values[g_array_index(mode, size_t, i) * stride];
    }
    return summary_of(own, mode->len, 1);
}
