/* What the posterior says of each quantity: the unknown parameters, and then the derived ones. */
#pragma once

#include "loop/campaign.h"

/* A value for each particle: particle i's is `values[i * stride]`. */
typedef struct {
    const double *values;
    size_t stride;
} Column;

/* For a derived quantity, call campaign_summarize first. */
Column quantity_column(const Campaign *campaign, size_t quantity);
/* Within one of the campaign's modes, or with NULL, over all the particles. */
Summary quantity_summary(const Campaign *campaign, const GArray *mode, size_t quantity);
/* Whether it is a derived quantity that is only ever 0 or 1, so that its mean is a probability. */
bool quantity_is_yes_or_no(const Campaign *campaign, size_t quantity);
