#include "cli/print/joint_sample.h"

#include "base/number.h"
#include "cli/print/console.h"
#include "loop/rehearsal/truth.h"
#include "runtime/random.h"
#include "study/design_cell.h"

#include <math.h>

/* Within either limit the campaign still holds every run, so none is made twice. */
enum { MOST_DESIGNS = 32, MOST_PREDICTIONS = 500000 };

bool joint_sample_check(const Study *study, size_t designs, GError **error) {
    const size_t each = study->particles * study->outputs.count;
    const size_t most = MAX(MOST_DESIGNS, MOST_PREDICTIONS / each);
    return designs <= most ||
           refuse(
               error, "--samples",
               "%zu designs are too many to write with %zu particles; give at most %zu, or lower "
               "--particles",
               designs, study->particles, most);
}

static void add_names(GString *text, char **names, size_t count, const char *ending) {
    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(text, "%s%s,", names[i], ending);
    }
}

static void add_values(GString *text, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i])) {
            g_string_append(text, number_text(values[i]).text);
        }
        g_string_append_c(text, ',');
    }
}

static void end_row(GString *text) {
    text->str[text->len - 1] = '\n';
}

/* Fills the predicted outputs and then the measured ones, in the user's units; NaN if it failed. */
static void fill_outputs(const Campaign *campaign, const boed_prediction *run, size_t particle,
                         double *values) {
    const Study *study = campaign->study;
    const size_t count = study->outputs.count;
    for (size_t i = 0; i < count; i++) {
        values[i] = outputs_is_logarithmic(&study->outputs, i) ? exp(run[i].center) : run[i].center;
        values[count + i] = NAN;
    }
    if (!isnan(run->center)) {
        const boed_stream stream =
            random_stream(study->seed, STREAM_DISPLAY, campaign->ensemble->rows);
        simulate_measurement(campaign, run, stream, particle, values + count);
    }
}

static bool add_design(Campaign *campaign, const Score *score, GString *text, GError **error) {
    const Ensemble *ensemble = campaign->ensemble;
    const boed_prediction *predictions =
        predictions_get(campaign->predictions, PURPOSE_SCORE, score->design,
                        dataset_next_step(campaign->data), score->particles, error);
    g_autofree double *outputs = g_new0(double, 2 * ensemble->outputs);
    for (size_t i = 0; predictions && i < score->particles; i++) {
        fill_outputs(campaign, predictions + i * ensemble->outputs, i, outputs);
        for (size_t k = 0; k < campaign->study->space.count; k++) {
            design_cell_write(text, &campaign->study->space.variables[k], score->design[k]);
            g_string_append_c(text, ',');
        }
        add_values(text, ensemble->values + i * ensemble->parameters, ensemble->parameters);
        add_values(text, outputs, 2 * ensemble->outputs);
        end_row(text);
    }
    return predictions != NULL;
}

bool joint_sample_write(Campaign *campaign, const GArray *scores, const char *path,
                        GError **error) {
    const Study *study = campaign->study;
    g_autoptr(GString) text = g_string_new(NULL);
    add_names(text, study->space.names, study->space.count, "");
    add_names(text, study->prior.names, study->prior.count, "");
    /* No name in a study has a dot, so these cannot clash. */
    add_names(text, study->outputs.names, study->outputs.count, ".predicted");
    add_names(text, study->outputs.names, study->outputs.count, "");
    end_row(text);
    for (size_t i = 0; i < scores->len; i++) {
        if (!add_design(campaign, &g_array_index(scores, Score, i), text, error)) {
            return false;
        }
    }
    return output_write(path, text->str, error);
}
