/* A local search that can be paused, and resumed on more particles. It searches along each variable
 * in turn, and then along the way it has lately come, which follows a slanting ridge. */
#pragma once

#include "scored_designs.h"

/* What the first look at the designs showed of their merits. */
typedef struct {
    double typical, best;
} MeritRange;

typedef struct {
    Design *design;
    Design *earlier[2]; /* Where the last two sweeps over the variables began, the latest first. */
    size_t turn;        /* The variable to search next; after the last comes the ridge. */
    size_t calm;        /* How many searches in a row have found nothing to gain. */
    size_t leaps;       /* How many distant values of each variable it has tried. */
    size_t sidesteps;   /* How many times it has tried its neighbours. */
    bool at_top;        /* Whether its last climb ended at a top. */
    double steps[];     /* For each variable, signed by the way that last paid. */
} Climber;

/* Release it with g_free. */
Climber *climber_new(Design *design, double step);

/* Climbs until the top, or until a scoring is declined. */
void climber_climb(Climber *self, ScoredDesigns *scored, const MeritRange *range, size_t particles);

/* Tries distant values of each variable, to get out of a local top. True if it moved. */
bool climber_leap(Climber *self, ScoredDesigns *scored, size_t particles);

/* Tries the neighbours that no single variable leads to. True if it moved. */
bool climber_sidestep(Climber *self, ScoredDesigns *scored, size_t particles);

/* Whether `design` lies within a step of the climber. */
bool climber_is_near(const Climber *self, const Design *design);

/* The least rise from `design` that is worth a search, on its count of particles. */
double merit_range_tolerance(const MeritRange *self, const Design *design);
