/* Which of several models the data favour, and what an experiment would teach about that. */
#pragma once

#include "loop/campaign.h"

typedef struct {
    size_t count;
    Campaign *const *campaigns; /* Borrowed. They have the same data. */
    double *probabilities;      /* From equal ones before the data. */
    /* To choose and score designs with: the first campaign's data and plugins, with all the models'
     * predictions. It shares the first's parts, so it is not for campaign_free or campaign_add. */
    Campaign joint;
} Comparison;

/* Learns from each campaign's data. The studies must agree: see rival.h. */
Comparison *comparison_new(Campaign *const *campaigns, size_t count, GError **error);
void comparison_free(Comparison *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Comparison, comparison_free)

/* The study's file, as the user named it. */
const char *comparison_name(const Comparison *self, size_t model);
size_t comparison_likeliest(const Comparison *self);
/* Those of every campaign, as in campaign.h. */
Warnings *comparison_warnings(const Comparison *self);
RunCounts comparison_run_counts(const Comparison *self);
