/* The posterior's tables, and the figure of its derived quantities. `truth` may be NULL. */
#pragma once

#include "loop/campaign.h"

/* The parameters; first peak by peak, if there are several. */
void write_parameter_tables(GString *page, const Campaign *campaign, const double *truth);
void write_derived(GString *page, const Campaign *campaign, const double *truth);
