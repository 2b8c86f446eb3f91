/* Drives the sampler through the rows, resuming from the cache where it can. */
#pragma once

#include "loop/posterior/ensemble.h"
#include "loop/posterior/measurements.h"

typedef struct {
    Runtime *runtime;
    Instance *sampler; /* Its own, so that a runtime can serve several. */
    const Cache *cache;
    Measurements *measurements;
    /* The sampler's state covers this many rows. The next three tell how it got there. */
    size_t taken;
    GArray *information;
    Tally tally;
    Warnings *warnings;
} Posterior;

/* Refuses a study that the sampler cannot handle. `cache` may be NULL. */
Posterior *posterior_new(Predictor *predictor, const Cache *cache, GError **error);
void posterior_free(Posterior *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Posterior, posterior_free)

/* Particles for all the measurements added so far. */
Ensemble *posterior_draw(Posterior *self, GError **error);

#define STATE_TYPE "(tsayad" TALLY_TYPE WARNINGS_TYPE ")"
/* Resumes from a packed state, if it covers some of the first rows and the sampler takes it. */
bool posterior_resume(Posterior *self, GVariant *packed, GError **error);
