#include "probability/interpolant.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>

/* A Chebyshev series on each of the equal panels between -REACH and REACH. */
enum { REACH = 6, PANELS_PER_UNIT = 6, PANELS = 2 * REACH * PANELS_PER_UNIT, TERMS = 11 };

struct Interpolant {
    ScoreFunction *function;
    double a, b;
    bool fits[PANELS];
    double series[PANELS][TERMS];
};

static void fit_panel(Interpolant *self, int panel) {
    double *series = self->series[panel];
    for (int node = 0; node < TERMS; node++) {
        const double angle = G_PI * (node + 0.5) / TERMS;
        const double score = (panel + (1 + cos(angle)) / 2) / PANELS_PER_UNIT - REACH;
        const double value = self->function(self->a, self->b, score);
        for (int k = 0; k < TERMS; k++) {
            series[k] += (k ? 2 : 1) * value * cos(k * angle) / TERMS;
        }
    }
    const double last_terms = fabs(series[TERMS - 1]) + fabs(series[TERMS - 2]);
    self->fits[panel] = last_terms < 1e-9 * fabs(series[1]) + 1e-13 * fabs(series[0]);
}

Interpolant *interpolant_new(ScoreFunction *function, double a, double b) {
    Interpolant *self = g_rc_box_new0(Interpolant);
    self->function = function;
    self->a = a;
    self->b = b;
    for (int panel = 0; panel < PANELS; panel++) {
        fit_panel(self, panel);
    }
    return self;
}

Interpolant *interpolant_ref(Interpolant *self) {
    return self ? g_rc_box_acquire(self) : NULL;
}

void interpolant_unref(Interpolant *self) {
    if (self) {
        g_rc_box_release(self);
    }
}

double interpolant_value(const Interpolant *self, double score) {
    const double position = (score + REACH) * PANELS_PER_UNIT;
    if (!(position >= 0 && position < PANELS) || !self->fits[(int)position]) {
        return self->function(self->a, self->b, score);
    }
    const int panel = (int)position;
    const double *series = self->series[panel], x = 2 * (position - panel) - 1;
    double last = 0, before = 0; /* Clenshaw's recurrence. */
    for (int k = TERMS - 1; k > 0; k--) {
        const double next = 2 * x * last + (series[k] - before);
        before = last;
        last = next;
    }
    return x * last + (series[0] - before);
}
