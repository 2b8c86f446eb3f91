/* What the posterior predicts, to set beside the data. */
#pragma once

#include "loop/overview/arrangement.h"
#include "loop/overview/gain_map.h"
#include "loop/predictive.h"

enum { MOST_OUTPUTS_SHOWN = 12 };

/* At one input. */
typedef struct {
    size_t series;
    double along;
    Predicted outputs[MOST_OUTPUTS_SHOWN]; /* The model's first. */
} Bands;

typedef struct {
    Campaign *campaign;
    size_t outputs; /* How many are shown. */
    Arrangement arrangement;
    /* Along each curve in turn; or, if there are no curves, one for each row. */
    GArray *bands;
} Fit;

/* A lone curve reuses the runs of the campaign's gain map, unless that is NULL. Runs at measured
 * designs count as the posterior's. */
Fit *fit_new(Campaign *campaign, const GainMap *gain_map, GError **error);
void fit_free(Fit *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fit, fit_free)

static inline const Bands *fit_bands(const Fit *self, size_t index) {
    return &g_array_index(self->bands, Bands, index);
}
