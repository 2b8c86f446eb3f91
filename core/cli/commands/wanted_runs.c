#include "cli/commands/wanted_runs.h"

#include "cli/print/console.h"
#include "cli/print/summary.h"
#include "loop/emulation/settled.h"
#include "store/run_csv.h"

enum { MOST_WANTED = 100000 };

static char *wanted_text(const Runtime *runtime, const RunList *list) {
    const Study *study = runtime->study;
    g_autoptr(RunTable) table = run_table_new(study, runtime->model->uses_step);
    g_autofree double *parameters = g_new(double, study->prior.model_count);
    g_autofree double *rest = g_new(double, study->space.count);
    g_autofree double *design = g_new(double, study->space.count);
    for (size_t i = 0; i < list->inputs->len; i++) {
        const ModelInput *input = run_list_input(list, i);
        prior_complete(&study->prior, input->parameters, 1, parameters);
        sweep_leave_out(&study->sweep, input->design, study->space.count, rest);
        for (size_t part = 0; part < MAX(study->sweep.count, 1); part++) {
            sweep_put_in(&study->sweep, rest, study->space.count, part, design);
            run_table_add(table, parameters, design, input->step, NULL);
        }
    }
    return run_csv_write(table, true);
}

static bool write_wanted(Workspace *workspace, GError **error) {
    const char *path = arguments_value(workspace->arguments, FLAG_OUT);
    size_t count = 0;
    if (!arguments_count(workspace->arguments, FLAG_WANTED, MOST_WANTED, &count, error) ||
        !workspace_check_output(workspace, path, "--out", error)) {
        return false;
    }
    if (output_is_results(path) && !wants_text(workspace)) {
        return refuse(error, "--out", "the runs and --json cannot share the output; name a file");
    }
    g_autoptr(RunList) list = settled_wanted(workspace->campaign, count, error);
    g_autofree char *text = list ? wanted_text(workspace->runtime, list) : NULL;
    if (!text || !output_write(path, text, error)) {
        return false;
    }
    g_autoptr(Warnings) warnings = warnings_new();
    if (!wants_text(workspace)) {
        g_autoptr(json_t) reply =
            json_pack("{so so}", "wanted", json_of_count(count), "file", json_of_text(path));
        RunCounts counts = campaign_run_counts(workspace->campaign);
        counts.emulator = NULL;
        print_ending(workspace, reply, counts, warnings);
    } else if (!output_is_results(path)) {
        print("Wrote the inputs of %zu run%s to %s.\nFill in the outputs, and add them with "
              "--import.\n",
              count, plural(count), path);
    }
    return true;
}

bool wanted_runs_write(const Arguments *arguments, GError **error) {
    if (!arguments_operand(arguments, 0)) {
        return refuse(error, NULL, "name a study file, as in: boed runs study.ini");
    }
    if (!arguments_value(arguments, FLAG_OUT)) {
        return refuse(error, "--wanted", "name a file for them, as in: --out wanted.csv");
    }
    return workspace_run(arguments, true, write_wanted, error);
}
