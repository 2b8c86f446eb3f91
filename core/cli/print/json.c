#include "cli/print/json.h"

#include "cli/print/console.h"
#include "loop/posterior/modes.h"
#include "loop/quantities.h"

#include <math.h>
#include <stdlib.h>

json_t *json_of_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_of_text(const char *text) {
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    return valid ? json_string(valid) : json_null();
}

json_t *json_of_count(size_t count) {
    return json_integer((json_int_t)count);
}

json_t *json_of_values(char *const *names, const double *values, size_t count) {
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(object, names[i], json_of_number(values[i]));
    }
    return object;
}

json_t *json_of_design(const Study *study, const double *design) {
    const Space *space = &study->space;
    json_t *object = json_object();
    for (size_t i = 0; i < space->count; i++) {
        const Variable *variable = &space->variables[i];
        json_object_set_new(object, space->names[i],
                            variable->named ? json_of_text(variable_text(variable, design[i]).text)
                                            : json_of_number(design[i]));
    }
    return object;
}

void json_add_units(json_t *reply, const Study *study) {
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(study->units), (GCompareFunc)g_strcmp0);
    json_t *units = names ? json_object() : NULL;
    for (const GList *each = names; each; each = each->next) {
        json_object_set_new(units, each->data, json_of_text(study_unit(study, each->data)));
    }
    if (units) {
        json_object_set_new(reply, "units", units);
    }
}

static json_t *json_of_score(const Study *study, const Score *score) {
    json_t *object = json_pack(
        "{so so so so so so so so so}", "design", json_of_design(study, score->design), "eig",
        json_of_number(score->eig), "lower", json_of_number(score->lower), "upper",
        json_of_number(score->upper), "lower_se", json_of_number(score->lower_se), "upper_se",
        json_of_number(score->upper_se), "lower_by", json_of_text(score->lower_by), "upper_by",
        json_of_text(score->upper_by), "particles", json_of_count(score->particles));
    json_object_set_new(object, "cost", json_of_number(score->cost));
    return object;
}

json_t *json_of_scores(const Study *study, const GArray *scores) {
    json_t *array = json_array();
    for (size_t i = 0; i < scores->len; i++) {
        json_array_append_new(array, json_of_score(study, &g_array_index(scores, Score, i)));
    }
    return array;
}

json_t *json_of_summary(const Summary *summary) {
    char *const names[] = {"mean", "sd", "q05", "q50", "q95"};
    const double values[] = {summary->mean, summary->sd, summary->q05, summary->q50, summary->q95};
    return json_of_values(names, values, G_N_ELEMENTS(values));
}

/* Gives `object` its "parameters" and "derived", and returns it. */
static json_t *add_quantities(json_t *object, const Campaign *campaign, const GArray *mode) {
    const Study *study = campaign->study;
    json_t *parameters = json_object(), *derived = json_object();
    for (size_t q = 0; q < study_quantities(study); q++) {
        const Summary summary = quantity_summary(campaign, mode, q);
        json_object_set_new(q < study->prior.count ? parameters : derived,
                            study_quantity_name(study, q), json_of_summary(&summary));
    }
    json_object_set_new(object, "parameters", parameters);
    json_object_set_new(object, "derived", derived);
    return object;
}

json_t *json_of_posterior(const Campaign *campaign) {
    const Ensemble *ensemble = campaign->ensemble;
    json_t *posterior =
        json_pack("{so so so}", "observations", json_of_count(ensemble->rows), "log_evidence",
                  json_of_number(campaign_log_evidence(campaign)), "log_evidence_se",
                  json_of_number(campaign_log_evidence_se(campaign)));
    json_t *modes = json_array();
    for (guint m = 0; m < campaign->modes->len; m++) {
        const GArray *mode = campaign->modes->pdata[m];
        json_t *share = json_pack("{sf}", "share", mode_share(mode, ensemble));
        json_array_append_new(modes, add_quantities(share, campaign, mode));
    }
    json_object_set_new(add_quantities(posterior, campaign, NULL), "modes", modes);
    return posterior;
}

void json_add_accounts(json_t *reply, RunCounts counts, const Warnings *warnings) {
    json_t *messages = json_array();
    for (size_t i = 0; i < warnings->messages->len; i++) {
        json_array_append_new(messages, json_of_text(warnings->messages->pdata[i]));
    }
    json_object_set_new(reply, "model_runs", json_of_count(counts.model));
    json_object_set_new(reply, "stored_runs", json_of_count(counts.stored));
    json_object_set_new(reply, "update_runs", json_of_count(counts.update));
    json_object_set_new(reply, "failed_runs", json_of_count(counts.failed));
    if (counts.emulator) {
        json_object_set_new(reply, "emulator",
                            json_pack("{so so sb}", "runs", json_of_count(counts.emulator->runs),
                                      "error", json_of_number(counts.emulator->error), "settled",
                                      counts.emulator->settled));
    }
    json_object_set_new(reply, "warnings", messages);
}

char *json_to_text(const json_t *value) {
    char *dumped = json_dumps(value, JSON_INDENT(2));
    char *text = g_strconcat(dumped, "\n", NULL);
    free(dumped);
    return text;
}

void print_json(const json_t *value) {
    g_autofree char *text = json_to_text(value);
    print("%s", text);
}
