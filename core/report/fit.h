/* What the posterior predicts, to set beside the data. */
#pragma once

#include "report/landscape.h"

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
} Outlook;

typedef struct {
    size_t outputs; /* How many are shown. */
    /* If so the outlooks rise along the only design variable. If not there is one for each row. */
    bool is_curve;
    GArray *outlooks;
} Fit;

/* A curve reuses the landscape's runs. Runs at measured designs count as the posterior's. */
Fit *fit_new(const Landscape *landscape, GError **error);
void fit_free(Fit *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fit, fit_free)

static inline const Outlook *fit_outlook(const Fit *self, size_t index) {
    return &g_array_index(self->outlooks, Outlook, index);
}
