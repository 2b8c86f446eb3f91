/* The flow of ensemble Kalman inversion, as Gruhlke, Hanu, Schillings and Wacker use it to raise
 * the gain. With F = sqrt(2 (c - gain)), it lowers F^2 / 2 + alpha |p - p0|^2 / (2 Cp). */
#pragma once

#include "eki-settings.h"
#include "scored_designs.h"

typedef struct {
    double *points; /* members x dimensions */
    double *merits;
    double *drift; /* As `points`. */
} Ensemble;

typedef struct {
    const Settings *settings;
    ScoredDesigns *scored;
    size_t members, particles;
    double alpha, ceiling, end_time;
    Design *best; /* Of all the designs scored. */
    double worst; /* The least finite merit among them. */
    double time, dt;
    Ensemble stages[4]; /* The first is the ensemble at `time`. */
} Flow;

/* Each of these returns false once a scoring is declined. */

/* Fill in the members above `alpha` first. `points` is the first ensemble. */
bool flow_start(Flow *self, const double *points);
/* Tries one time step, and adapts its length. `time` grows if the step was accurate enough. */
bool flow_step(Flow *self);
bool flow_score(Flow *self, const double *points, size_t count, double *merits);

void flow_clear(Flow *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flow, flow_clear)

/* The range of the merits seen so far; a small positive number if they are all alike. */
double flow_range(const Flow *self);
void flow_mean(const Flow *self, double *mean);
/* The members' root-mean-square distance from their mean, in the unit cube. */
double flow_width(const Flow *self);
