/* What the posterior predicts, to set beside the data. */
#pragma once

#include "loop/overview/gain_map.h"

enum { MOST_OUTPUTS_SHOWN = 12 };

/* The 5%, 50% and 95% points, in the user's units. NaN where the model fails. */
typedef struct {
    double low, middle, high;
} Interval;

/* At one input, for each output shown. */
typedef struct {
    double along;                             /* The first design variable. */
    Interval model[MOST_OUTPUTS_SHOWN];       /* The model's own value. */
    Interval measurement[MOST_OUTPUTS_SHOWN]; /* With the noise added. */
} Bands;

typedef struct {
    size_t outputs; /* How many are shown. */
    /* If so the bands rise along the only design variable. If not there is one for each row. */
    bool is_curve;
    GArray *bands;
} Fit;

/* A curve reuses the gain map's runs. Runs at measured designs count as the posterior's. */
Fit *fit_new(const GainMap *gain_map, GError **error);
void fit_free(Fit *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fit, fit_free)

static inline const Bands *fit_bands(const Fit *self, size_t index) {
    return &g_array_index(self->bands, Bands, index);
}
