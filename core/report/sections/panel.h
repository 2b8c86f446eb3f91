/* The marks that show one output's data and predictions. */
#pragma once

#include "loop/overview/fit.h"
#include "report/plot/marks.h"

/* Beyond this, rows are drawn as small dots. */
enum { MANY_ROWS = 150 };

/* At one value of the arrangement's second variable. Each is an array of Mark. */
typedef struct {
    GArray *model, *measurement, *observed, *residuals;
    GArray *below, *above; /* Censored values, at their limits. */
} Series;

typedef struct {
    Axis x, y;
    size_t count;
    Series series[MOST_CURVES];
    size_t rows;   /* That measured this output. */
    bool censored; /* Whether any of them is. */
} Panel;

/* `output` is among the model's. */
Panel panel_new(const Fit *fit, size_t output);
void panel_clear(Panel *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Panel, panel_clear)

/* Whether the rows are too many and too scattered to be drawn against a design variable. */
bool is_by_prediction(const Fit *fit);
/* "dose = 5 mg" */
char *series_name(const Fit *fit, size_t series);
