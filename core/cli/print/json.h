/* Results as JSON. Each function returns a new reference. */
#pragma once

#include "loop/campaign.h"
#include "loop/scoring/score.h"

#include <jansson.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* Null for a number that is not finite, and for NULL text. */
json_t *json_of_number(double value);
json_t *json_of_text(const char *text);
json_t *json_of_count(size_t count);
/* An object that maps each name to its value. */
json_t *json_of_values(char *const *names, const double *values, size_t count);
json_t *json_of_design(const Study *study, const double *design);
json_t *json_of_summary(const Summary *summary);
/* An array, from one of Score. */
json_t *json_of_scores(const Study *study, const GArray *scores);
/* Call campaign_summarize first. */
json_t *json_of_posterior(const Campaign *campaign);

/* Adds the keys that every command which runs a model has. */
void json_add_accounts(json_t *reply, RunCounts counts, const Warnings *warnings);
/* Adds `units`, if the study has any. */
void json_add_units(json_t *reply, const Study *study);
/* With a line end. */
char *json_to_text(const json_t *value);
void print_json(const json_t *value);
