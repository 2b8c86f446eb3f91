/* Warnings of what the data cannot tell, where the prior has the last word. */
#pragma once

#include "loop/posterior/ensemble.h"

/* Of parameters that the data push against an end of their prior. */
void diagnose_limits(const Study *study, const Ensemble *ensemble, Warnings *warnings);
/* Of two parameters that can trade against each other without changing the fit. */
void diagnose_combinations(const Study *study, const Ensemble *ensemble, Warnings *warnings);
