/* The joint sample behind some scores, as CSV: for each design and particle, the parameters, the
 * model's predictions and one simulated measurement. */
#pragma once

#include "loop/campaign.h"

/* Refuses, before any model run, more designs than the campaign would keep the runs of. */
bool joint_sample_check(const Study *study, size_t designs, GError **error);
/* `scores` is the array of Score that the campaign has just made. */
bool joint_sample_write(Campaign *campaign, const GArray *scores, const char *path, GError **error);
