/* Round values along an axis, with labels that do not touch. */
#pragma once

#include "report/plot/axis.h"

enum { MOST_TICKS = 24 };

typedef struct {
    double position; /* As axis_position gives it. */
    char label[MAX_NAME_LENGTH + 4];
} Tick;

typedef struct {
    size_t count;
    Tick each[MOST_TICKS];
    /* What follows the axis's name: its unit, its scale, and any offset or factor taken out of the
     * labels. */
    char note[128 + MAX_NAME_LENGTH];
} Ticks;

/* For an axis `length` pixels long. */
Ticks ticks_choose(const Axis *axis, double length, bool upright);
/* The least of 1, 2 and 5 times a power of ten that is at least `least`. */
double round_step(double least);
