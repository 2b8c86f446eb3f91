#include "cli/commands/commands.h"
#include "cli/designs.h"
#include "cli/print/console.h"
#include "cli/print/posterior_text.h"
#include "cli/print/summary.h"
#include "loop/emulation/rounds.h"
#include "loop/predictive.h"
#include "report/rounding.h"
#include "runtime/interrupt.h"
#include "runtime/progress.h"

#include <math.h>

/* Simulated measurements at one design: of each output, unless that makes more than this in all. */
enum { DRAWS = 8192, ALL_DRAWS = 1 << 20 };

static void warn_of_failures(Campaign *campaign, const Tally *tally) {
    if (tally->failed > 0) {
        warnings_add(campaign->warnings, "failed predictions",
                     "%zu of the %zu model runs for these predictions failed (%.3g%%), and are "
                     "left out of them. The first was at %s",
                     tally->failed, tally->runs,
                     100.0 * (double)tally->failed / (double)tally->runs, tally->first_failure);
    }
    tally_warn(&(Tally){.model_warning = tally->model_warning}, campaign->warnings);
}

typedef struct {
    Campaign *campaign;
    const double *designs;
    size_t count;
    Predicted *predicted; /* count x the model's outputs, to fill. */
} Predicting;

static bool predict_each(void *context, GError **error) {
    const Predicting *self = context;
    Campaign *campaign = self->campaign;
    const double *designs = self->designs;
    const size_t count = self->count;
    Predicted *predicted = self->predicted;
    if (!campaign_learn(campaign, error)) {
        return false;
    }
    const Study *study = campaign->study;
    PredictiveRequest request = {.step = dataset_next_step(campaign->data),
                                 .particles = campaign->ensemble->count,
                                 .draws = MIN(DRAWS, ALL_DRAWS / study->outputs.count),
                                 .outputs = study->signature.outputs};
    g_auto(Tally) tally = {0};
    g_auto(Stage) stage = progress_begin("Predicting");
    bool any = false;
    for (size_t i = 0; i < count; i++, predicted += request.outputs) {
        request.design = designs + i * study->space.count;
        progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], i, count);
        if (!interrupt_check(error) ||
            !predictive_find(campaign, PURPOSE_PREDICT, &request, predicted, &tally, error)) {
            return false;
        }
        any |= !isnan(predicted->model.mean);
    }
    warn_of_failures(campaign, &tally);
    return any || fault(error, BOED_FAILED,
                        "all %zu model runs failed, which leaves nothing to predict. The first was "
                        "at %s",
                        tally.runs, tally.first_failure);
}

static bool is_measured(const Study *study, size_t output) {
    return g_strv_contains((const char *const *)study->outputs.names,
                           study->signature.output_names[output]);
}

static void print_predictions(const Campaign *campaign, const double *designs, size_t count,
                              const Predicted *predicted) {
    static const char *const MEASURED[] = {"measured: 5%", "95%"};
    Study *study = campaign->study;
    Space *space = &study->space;
    const size_t outputs = study->signature.outputs, rows = campaign->ensemble->rows;
    g_autoptr(TextTable) table = text_table_new(1);
    text_table_cell(table, "output");
    text_table_labels(table, study, space->names, space->count);
    text_table_summary_heading(table);
    text_table_cells(table, MEASURED, G_N_ELEMENTS(MEASURED));
    for (size_t k = 0; k < outputs; k++) {
        for (size_t i = 0; i < count; i++) {
            const Predicted *own = &predicted[i * outputs + k];
            g_auto(GStrv) figures = design_figures(space, designs + i * space->count);
            text_table_row(table);
            text_table_labels(table, study, study->signature.output_names + k, 1);
            text_table_cells(table, (const char *const *)figures, space->count);
            text_table_summary(table, &own->model);
            text_table_cell(table, figure_quantile(&own->measured, own->measured.q05).text);
            text_table_cell(table, figure_quantile(&own->measured, own->measured.q95).text);
        }
    }
    if (rows == 0) {
        print("What the model predicts from the prior, with no measurements yet:\n\n");
    } else {
        print("What the model predicts, given %zu measurement%s:\n\n", rows, plural(rows));
    }
    text_table_print(table);
    if (!console_is_quiet()) {
        print("\nThe last two columns add the noise: nine measurements in ten should lie between "
              "them.\n");
    }
}

static json_t *json_of_prediction(const Study *study, const double *design,
                                  const Predicted *predicted) {
    json_t *outputs = json_object();
    for (size_t k = 0; k < study->signature.outputs; k++) {
        json_t *output = json_of_summary(&predicted[k].model);
        json_object_set_new(output, "measured",
                            is_measured(study, k) ? json_of_summary(&predicted[k].measured)
                                                  : json_null());
        json_object_set_new(outputs, study->signature.output_names[k], output);
    }
    return json_pack("{so so}", "design", json_of_design(study, design), "outputs", outputs);
}

static bool predict(Workspace *workspace, GError **error) {
    Campaign *campaign = workspace->campaign;
    const Study *study = campaign->study;
    g_autoptr(GArray) listed = designs_from_flags(workspace, false, error);
    if (!listed) {
        return false;
    }
    const double *designs = (const void *)listed->data;
    const size_t count = listed->len / study->space.count, outputs = study->signature.outputs;
    g_autofree Predicted *predicted = g_try_new(Predicted, count * outputs);
    if (!predicted) {
        return refuse(error, "--grid", "%zu designs are too many to hold; ask for fewer", count);
    }
    if (!rounds_settle(campaign, predict_each, &(Predicting){campaign, designs, count, predicted},
                       error)) {
        return false;
    }
    g_autoptr(json_t) all = json_array();
    for (size_t i = 0; !wants_text(workspace) && i < count; i++) {
        json_array_append_new(all, json_of_prediction(study, designs + i * study->space.count,
                                                      predicted + i * outputs));
    }
    if (wants_text(workspace)) {
        print_predictions(campaign, designs, count, predicted);
    }
    g_autoptr(json_t) reply = json_pack("{sO}", "predictions", all);
    print_campaign_ending(workspace, reply);
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, true, predict, error);
}

const Command PREDICT_COMMAND = {
    .name = "predict",
    .operands = "[STUDY]",
    .summary = "Show what the model predicts at a design, given the data",
    .details = "Gives each output's mean, sd and quantiles, and the same for a measurement of it,\n"
               "which adds the noise. A design may lie outside the study's ranges. With neither\n"
               "--at nor --grid it takes the study's candidates, or a small grid.\n\n"
               "Example: boed predict enzyme.ini --at conc=0.5",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = CHOOSING_FLAGS,
    .own_flags =
        (const OwnFlag[]){
            {FLAG_AT, "NAME=VALUE[,...]", "Predict at this design; repeatable"},
            {FLAG_GRID, "N", "Predict on a grid with N values of each design variable"},
            {0}},
    .most_operands = 1,
    .run = run};
