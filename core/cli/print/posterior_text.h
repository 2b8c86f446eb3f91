/* The posterior as tables. */
#pragma once

#include "cli/print/text_table.h"
#include "loop/campaign.h"

/* A line for each parameter and derived quantity; with its true value, unless `truth` is NULL. Call
 * campaign_summarize first. */
void print_posterior(const Campaign *campaign, const double *truth);

/* The five headings of a summary, and its five cells. */
void text_table_summary_heading(TextTable *table);
void text_table_summary(TextTable *table, const Summary *summary);
