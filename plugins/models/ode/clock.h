/* Catches a rate that reads the sampling time where the clock was meant. */
#pragma once

#include "system.h"

/* Warns of it. */
void clock_check(const System *system);
