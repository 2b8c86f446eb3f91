#include "cli/commands/commands.h"
#include "cli/designs.h"
#include "cli/print/console.h"
#include "cli/print/next_command.h"
#include "cli/print/scores_text.h"
#include "cli/print/summary.h"
#include "cli/print/text_table.h"
#include "loop/comparison/comparison.h"
#include "loop/comparison/rival.h"
#include "loop/emulation/rounds.h"
#include "loop/search/choice.h"
#include "report/report.h"
#include "report/rounding.h"

enum { MOST_STUDIES = 16 };

static const double LEAST_PLOTTED = 0.2;

typedef struct {
    size_t count;
    Workspace workspaces[MOST_STUDIES];
    Campaign *campaigns[MOST_STUDIES];
    GArray *designs; /* To score; NULL if the best is to be found. */
    const char *out;
    /* The answer. With a page, the scores are its overview's. */
    Comparison *comparison;
    GArray *scores, *survey;
    bool stop;
    Overview *overview;
    GPtrArray *fits;
} Compare;

static void forget_answer(Compare *self) {
    g_clear_pointer(&self->fits, g_ptr_array_unref);
    g_clear_pointer(&self->overview, overview_free);
    g_clear_pointer(&self->scores, g_array_unref);
    g_clear_pointer(&self->survey, g_array_unref);
    g_clear_pointer(&self->comparison, comparison_free);
}

/* Last to first, as the others count their runs with the first's. */
static void compare_clear(Compare *self) {
    forget_answer(self);
    g_clear_pointer(&self->designs, g_array_unref);
    for (size_t m = self->count; m-- > 0;) {
        workspace_clear(&self->workspaces[m]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Compare, compare_clear)

static bool find_page(Compare *self, GError **error) {
    self->overview = overview_new(&self->comparison->joint, error);
    self->scores = self->overview ? g_array_ref(self->overview->batch) : NULL;
    self->stop = self->overview && self->overview->stop;
    self->fits = g_ptr_array_new_with_free_func((GDestroyNotify)fit_free);
    for (size_t m = 0; self->overview && self->fits->len == m && m < self->count; m++) {
        Fit *fit = fit_new(self->campaigns[m], NULL, error);
        if (fit) {
            g_ptr_array_add(self->fits, fit);
        }
    }
    return self->fits->len == self->count;
}

/* It prints nothing, and may be called again. */
static bool find_answer(void *context, GError **error) {
    Compare *self = context;
    forget_answer(self);
    self->comparison = comparison_new(self->campaigns, self->count, error);
    if (!self->comparison || self->out) {
        return self->comparison && find_page(self, error);
    }
    Campaign *joint = &self->comparison->joint;
    const Study *study = joint->study;
    self->survey = g_array_new(FALSE, FALSE, sizeof(double));
    self->scores =
        self->designs ? choice_score(joint, (const void *)self->designs->data,
                                     self->designs->len / study->space.count, study->particles,
                                     study->budget, error)
                      : choice_suggest(
                            joint, (SearchLog){.survey = self->survey, .stop = &self->stop}, error);
    /* A search's gains are those of more even odds, and would make a misleading plot. */
    if (joint->average->models[joint->average->runner_up].probability < LEAST_PLOTTED) {
        g_array_set_size(self->survey, 0);
    }
    return self->scores != NULL;
}

static void print_models(const Comparison *comparison) {
    static const char *const HEADING[] = {"study", "log evidence", "probability"};
    const size_t rows = comparison->joint.ensemble->rows;
    g_autoptr(TextTable) table = text_table_new(1);
    text_table_cells(table, HEADING, G_N_ELEMENTS(HEADING));
    for (size_t m = 0; m < comparison->count; m++) {
        const Campaign *campaign = comparison->campaigns[m];
        const double error = campaign_log_evidence_se(campaign);
        g_autofree char *name = g_utf8_make_valid(comparison_name(comparison, m), -1);
        g_autofree char *evidence =
            g_strdup_printf("%s ± %s", figure_rounded(campaign_log_evidence(campaign), error).text,
                            figure_rounded(error, error).text);
        text_table_row(table);
        text_table_cell(table, name);
        text_table_cell(table, rows ? evidence : "-");
        text_table_cell(table, figure_probability(comparison->probabilities[m]).text);
    }
    if (rows == 0) {
        print("No measurements yet, so the models are equally probable.\n\n");
    } else {
        print("If one of these models is right, %zu measurement%s:\n\n", rows,
              rows == 1 ? " says" : "s say");
    }
    text_table_print(table);
    print("\n");
}

static json_t *json_of_models(const Comparison *comparison) {
    json_t *models = json_array();
    for (size_t m = 0; m < comparison->count; m++) {
        const Campaign *campaign = comparison->campaigns[m];
        json_array_append_new(
            models,
            json_pack("{so so so so}", "study", json_of_text(comparison_name(comparison, m)),
                      "log_evidence", json_of_number(campaign_log_evidence(campaign)),
                      "log_evidence_se", json_of_number(campaign_log_evidence_se(campaign)),
                      "probability", json_of_number(comparison->probabilities[m])));
    }
    return models;
}

static bool write_page(const Compare *self, const Warnings *warnings, GError **error) {
    const Workspace *first = self->workspaces;
    g_autoptr(GString) title = g_string_new(NULL);
    for (size_t m = 0; m < self->count; m++) {
        g_autofree char *own = workspace_title(&self->workspaces[m]);
        g_string_append_printf(title, "%s%s", m ? " or " : "", own);
    }
    g_autofree char *file = g_path_get_basename(first->data_path);
    g_autofree char *source = g_strconcat("from ", file, NULL);
    g_auto(GStrv) commands = observe_commands(first, self->scores);
    warnings_clear(self->overview->warnings);
    warnings_merge(self->overview->warnings, warnings, "");
    g_autofree char *page = report_page(self->overview, &(Context){.title = title->str,
                                                                   .version = BOED_VERSION,
                                                                   .source = source,
                                                                   .commands = commands,
                                                                   .comparison = self->comparison,
                                                                   .fits = self->fits});
    return output_write(self->out, page, error);
}

static bool finish(const Compare *self, GError **error) {
    const Workspace *first = self->workspaces;
    Study *study = first->campaign->study;
    g_autoptr(Warnings) warnings = comparison_warnings(self->comparison);
    if (self->out && !write_page(self, warnings, error)) {
        return false;
    }
    if (wants_text(first)) {
        print_models(self->comparison);
        if (self->out) {
            print("Wrote %s%s%s; open it in a browser.\n", bold(), self->out, plain());
        } else if (self->designs) {
            print_scores(first->campaign, self->scores, false);
        } else {
            print_suggestion(first, self->scores, self->survey, self->stop, false);
        }
    }
    g_autoptr(json_t) reply =
        json_pack("{so so so}", "models", json_of_models(self->comparison), "experiments",
                  json_of_scores(study, self->scores), "pending",
                  json_of_count(first->campaign->data->pending->len));
    if (!self->designs) {
        json_object_set_new(reply, "stop", json_boolean(self->stop));
    }
    print_ending(first, reply, comparison_run_counts(self->comparison), warnings);
    return true;
}

static bool read_flags(Compare *self, const Arguments *arguments, GError **error) {
    const bool listed =
        arguments_value(arguments, FLAG_AT) || arguments_value(arguments, FLAG_GRID);
    self->out = arguments_value(arguments, FLAG_OUT);
    if (self->out && (listed || output_is_results(self->out))) {
        return refuse(error, "--out",
                      listed ? "the page is about the best experiment; leave out --at and --grid"
                             : "name a file for the page");
    }
    for (size_t m = 0; m < self->count; m++) {
        if (!workspace_check_output(&self->workspaces[m], self->out, "--out", error)) {
            return false;
        }
    }
    return !listed || (self->designs = designs_from_flags(self->workspaces, true, error));
}

/* The other copies of boed in an MPI job can serve only one model. */
static bool leave_out_second_server(const Compare *self, const Workspace *workspace, Study *study,
                                    GError **error) {
    const Plugin *executor = study_plugin(study, workspace->registry, BOED_KIND_EXECUTOR, error);
    for (const Workspace *other = self->workspaces; executor && other < workspace; other++) {
        if (executor->executor.serve &&
            other->runtime->instances[BOED_KIND_EXECUTOR]->plugin->executor.serve) {
            print_note("the executor '%s' serves %s, so %s runs on this machine alone",
                       executor->common.name, other->study_path, workspace->study_path);
            document_remove(study->document, kind_name(BOED_KIND_EXECUTOR), NULL);
            break;
        }
    }
    return executor != NULL;
}

static bool open_first(Workspace *first, Study *study, GError **error) {
    study->target_count = 0;
    study->compared = true;
    return workspace_open(first, study, true, error);
}

/* Takes the study, even on failure. */
static bool open_rival(Compare *self, Workspace *rival, Study *own, GError **error) {
    const Workspace *first = self->workspaces;
    g_autofree char *folder = g_path_get_dirname(rival->study_path);
    g_autoptr(Study) study = rival_new(own, first->campaign->study, folder, error);
    if (!study || !leave_out_second_server(self, rival, study, error)) {
        return false;
    }
    g_free(rival->data_path);
    rival->data_path = g_strdup(first->data_path);
    if (!workspace_open(rival, g_steal_pointer(&study), true, error) || !rival->campaign) {
        return rival->predictor && predictor_served(rival->predictor);
    }
    predictor_share_limit(rival->predictor, first->predictor);
    return rival_check_data(rival->campaign->study, rival->campaign->data, first->campaign->study,
                            first->campaign->data, error);
}

static bool open_next(Compare *self, const Arguments *arguments, GError **error) {
    const char *path = arguments_operand(arguments, self->count);
    for (size_t m = 0; m < self->count; m++) {
        if (workspace_is_of(&self->workspaces[m], path)) {
            return refuse(error, path, "this study is named twice");
        }
    }
    Workspace *workspace = &self->workspaces[self->count++];
    Study *study = workspace_read_study(workspace, arguments, path, error);
    const bool done =
        study && (workspace == self->workspaces ? open_first(workspace, study, error)
                                                : open_rival(self, workspace, study, error));
    self->campaigns[self->count - 1] = workspace->campaign;
    return done;
}

static bool run(const Arguments *arguments, GError **error) {
    if (arguments->operands->len < 2) {
        return refuse(error, NULL,
                      "name two or more studies, as in: boed compare enzyme.ini rival.ini");
    }
    g_auto(Compare) self = {0};
    while (self.count < arguments->operands->len) {
        if (!open_next(&self, arguments, error)) {
            return false;
        }
        /* This copy of boed has only made runs for another. */
        if (!self.campaigns[self.count - 1]) {
            return true;
        }
    }
    if (read_flags(&self, arguments, error) &&
        rounds_settle_all(self.campaigns, self.count, find_answer, &self, error) &&
        finish(&self, error)) {
        return true;
    }
    for (size_t m = 0; m < self.count; m++) {
        workspace_warn_after_error(&self.workspaces[m]);
    }
    return false;
}

const Command COMPARE_COMMAND = {
    .name = "compare",
    .operands = "STUDY STUDY...",
    .summary = "Say which model the data favour, and how to tell the models apart",
    .details = "Gives each study's probability, from equal ones before the data, and finds the\n"
               "experiment that should teach most about which is right. The studies must have the\n"
               "same design variables and measured outputs. The data, the design space, the\n"
               "estimator and the optimizer are the first's. Flags apply to every study.\n\n"
               "Example: boed compare enzyme.ini rival.ini",
    .shared_flags = STUDY_FLAGS & ~FLAG(MODEL),
    .idle_flags = FLAG(TARGET),
    .own_flags =
        (const OwnFlag[]){{FLAG_AT, "NAME=VALUE[,...]", "Score this design instead; repeatable"},
                          {FLAG_GRID, "N", "Score a grid with N values of each design variable"},
                          {FLAG_BATCH, "N", "Choose N experiments to run together"},
                          {FLAG_OUT, "FILE", "Write the comparison as an HTML page"},
                          {0}},
    .most_operands = MOST_STUDIES,
    .run = run};
