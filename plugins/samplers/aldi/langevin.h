/* Moves the particles by ALDI's stochastic differential equation. */
#pragma once

#include "dynamics.h"

/* Integrates ALDI until drift and noise have been in balance for the time `duration`; or, if that
 * is 0, until the equation is no longer stiff. */
boed_status run_langevin(Dynamics *dynamics, double duration);
