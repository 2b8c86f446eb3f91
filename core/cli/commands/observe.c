#include "study/observe.h"
#include "base/limit.h"
#include "base/number.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/readings.h"
#include "cli/print/summary.h"

/* The row is data like any other, but a slip of the finger looks the same. */
static Warnings *warn_of(const Space *space, const Observation *observation) {
    const Row *row = observation->rows->pdata[0];
    Warnings *warnings = warnings_new();
    warnings_add_each(warnings, observation->notes);
    for (size_t i = 0; i < space->count; i++) {
        if (!isinf(row->design[i]) && !variable_contains(&space->variables[i], row->design[i])) {
            warnings_add(warnings, space->names[i],
                         "%s = %s is not among the study's designs. It was recorded all the same; "
                         "if it is a slip, mend %s.",
                         space->names[i], number_text(row->design[i]).text, observation->place);
        }
    }
    return warnings;
}

static void print_observation(const Workspace *workspace, const Study *study,
                              const Observation *observation) {
    g_autofree char *design =
        space_describe(&study->space, ((const Row *)observation->rows->pdata[0])->design);
    print("Recorded %s", design);
    for (size_t i = 0; i < observation->rows->len; i++) {
        g_autofree char *readings = readings_text(study, observation->rows->pdata[i], 0, false);
        print("%s%s", *readings ? ", " : "", readings);
    }
    print(" %s row %zu of %s.\n", observation->filled ? "in the pending" : "as",
          observation->number, workspace->data_path);
}

static json_t *json_of_observation(const Workspace *workspace, const Study *study,
                                   const Observation *observation) {
    const Row *row = observation->rows->pdata[0];
    json_t *reply = json_pack("{so so so so}", "data", json_of_text(workspace->data_path), "row",
                              json_of_count(observation->number), "step", json_of_count(row->step),
                              "design", json_of_design(study, row->design));
    json_add_readings(reply, study, row);
    json_object_set_new(reply, "filled", json_boolean(observation->filled));
    if (observation->rows->len > 1) {
        json_t *replicates = json_array();
        for (size_t i = 0; i < observation->rows->len; i++) {
            json_array_append_new(replicates, json_object());
            json_add_readings(json_array_get(replicates, i), study, observation->rows->pdata[i]);
        }
        json_object_set_new(reply, "replicates", replicates);
    }
    json_add_units(reply, study);
    return reply;
}

static void acknowledge(const Workspace *workspace, const Study *study,
                        const Observation *observation) {
    g_autoptr(Warnings) warnings = warn_of(&study->space, observation);
    if (wants_text(workspace)) {
        print_observation(workspace, study, observation);
    } else {
        g_autoptr(json_t) reply = json_of_observation(workspace, study, observation);
        json_add_accounts(reply, (RunCounts){0}, warnings);
        print_json(reply);
    }
    print_warnings(warnings);
}

static bool run(const Arguments *arguments, GError **error) {
    const char *path = arguments_operand(arguments, 0);
    if (!path || (strchr(path, '=') && !g_file_test(path, G_FILE_TEST_EXISTS))) {
        return refuse(error, NULL, "name the study first: boed observe STUDY NAME=VALUE...");
    }
    size_t number = 0;
    if (!arguments_count(arguments, FLAG_ROW, MAX_ROWS, &number, error)) {
        return false;
    }
    g_auto(Workspace) workspace = {0};
    g_autoptr(Study) study = workspace_read_study(&workspace, arguments, path, error);
    const Plugin *plugin =
        study ? study_plugin(study, workspace.registry, BOED_KIND_MODEL, error) : NULL;
    g_autoptr(Model) model = plugin ? model_new(plugin, study, 1, error) : NULL;
    if (!model) {
        return false;
    }
    g_autofree const char **words = g_new0(const char *, arguments->operands->len);
    for (size_t i = 1; i < arguments->operands->len; i++) {
        words[i - 1] = arguments_operand(arguments, i);
    }
    const DataTarget target = {study, workspace.data_path, model->uses_step};
    g_auto(Observation) observation = {0};
    if (!dataset_observe(&target, words, number, &observation, error)) {
        return false;
    }
    acknowledge(&workspace, study, &observation);
    return true;
}

const Command OBSERVE_COMMAND = {
    .name = "observe",
    .operands = "STUDY NAME=VALUE...",
    .summary = "Record one measurement",
    .details = "Checks the measurement and writes it to the data file, in that file's own style.\n"
               "It fills the first pending row with this design, or else becomes a new row.\n"
               "Give every design variable that is not fixed, and the outputs that you measured.\n"
               "Put a value beyond a detection limit in quotes: 'conc=<0.5'. For an experiment\n"
               "that is under way, give the value pending. It does not run the model.\n\n"
               "Example: boed observe enzyme.ini conc=0.25 rate=159",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = CHOOSING_FLAGS | FLAG(SAMPLER) | FLAG(EXECUTOR) | FLAG(PARTICLES) | FLAG(SEED) |
                  FLAG(THREADS) | FLAG(NO_CACHE) | FLAG(EMULATOR) | FLAG(MAX_RUNS),
    .own_flags =
        (const OwnFlag[]){{FLAG_ROW, "N", "Fill this pending row, and replace its design"}, {0}},
    .most_operands = SIZE_MAX,
    .run = run};
