/* Moves the particles by ALDI's steps, with a Metropolis test of each. */
#pragma once

#include "dynamics.h"

/* Makes steps until the particles have forgotten their start.
 */
boed_status run_metropolis(Dynamics *dynamics);
