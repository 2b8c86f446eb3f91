#include "loop/posterior/clumps.h"

#include "loop/posterior/whitening.h"

#include <math.h>

enum {
    /* A peak is small if it has under this part of the particles, or under this many. */
    CLUMP_PART = 8,
    CLUMP_SIZE = 64,
    PARTICLES_PER_PARAMETER = 4
};

/* In nats: about 20 times too many particles. */
static const double CROWDED = 3;

typedef struct {
    double low, high;
} Extent;

/* Of each parameter's normal scores. */
static Extent *mode_extents(const Prior *prior, const Ensemble *ensemble, const GArray *mode) {
    const size_t size = prior->count;
    Extent *extents = g_new0(Extent, size);
    g_autofree double *scores = g_new(double, size);
    for (size_t i = 0; i < mode->len; i++) {
        prior_scores(prior, ensemble->latents + g_array_index(mode, size_t, i) * size, scores);
        for (size_t p = 0; p < size; p++) {
            extents[p].low = i ? fmin(extents[p].low, scores[p]) : scores[p];
            extents[p].high = i ? fmax(extents[p].high, scores[p]) : scores[p];
        }
    }
    return extents;
}

/* Whether, in some parameter, the gap between two peaks is wider than either. */
static bool are_far_apart(const Extent *one, const Extent *other, size_t size) {
    for (size_t p = 0; p < size; p++) {
        const double gap = fmax(one[p].low - other[p].high, other[p].low - one[p].high);
        if (gap > fmax(one[p].high - one[p].low, other[p].high - other[p].low)) {
            return true;
        }
    }
    return false;
}

/* The log of a peak's particles for each unit of its mass, were it normal in the latents. Real
 * peaks agree in it. NaN if there are too few to tell. */
static double log_crowding(const Ensemble *ensemble, const GArray *mode) {
    const size_t size = ensemble->parameters;
    if (mode->len < PARTICLES_PER_PARAMETER * size) {
        return NAN;
    }
    g_autofree double *latents = g_new(double, mode->len *size);
    double log_mass = 0;
    for (size_t i = 0; i < mode->len; i++) {
        const size_t particle = g_array_index(mode, size_t, i);
        const double *own = ensemble->latents + particle * size;
        memcpy(latents + i * size, own, size * sizeof(double));
        log_mass += (ensemble->log_likelihoods[particle] - dot(own, own, size) / 2) / mode->len;
    }
    g_auto(Whitening) whitening = {0};
    if (!whitening_init(&whitening, latents, mode->len, size, 0)) {
        return NAN;
    }
    for (size_t p = 0; p < size; p++) {
        log_mass += log(whitening.factor[p * size + p]);
    }
    return log(mode->len) - log_mass;
}

bool mode_is_doubtful(const Prior *prior, const Ensemble *ensemble, const GPtrArray *modes,
                      size_t index) {
    const GArray *mode = modes->pdata[index];
    if (index > 0 &&
        log_crowding(ensemble, mode) > log_crowding(ensemble, modes->pdata[0]) + CROWDED) {
        return true;
    }
    if (mode->len >= MAX(ensemble->count / CLUMP_PART, CLUMP_SIZE)) {
        return false;
    }
    g_autofree Extent *own = mode_extents(prior, ensemble, mode);
    for (size_t larger = 0; larger < index; larger++) {
        g_autofree Extent *other = mode_extents(prior, ensemble, modes->pdata[larger]);
        if (!are_far_apart(own, other, prior->count)) {
            return true;
        }
    }
    return false;
}
