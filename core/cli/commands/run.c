#include "cli/checkpoint.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/posterior_text.h"
#include "cli/print/readings.h"
#include "cli/print/summary.h"
#include "cli/saved_run.h"
#include "loop/emulation/settled.h"
#include "loop/rehearsal/replay.h"
#include "loop/rehearsal/truth.h"
#include "report/report.h"
#include "report/rounding.h"

#include <math.h>

enum { USUAL_STEPS = 5 };

typedef struct {
    Workspace *workspace;
    const char *out;
    Rehearsal rehearsal;
    Truth truth; /* Its values are NULL in a replay. */
    Replay *replay;
} Run;

static void run_clear(Run *self) {
    g_clear_pointer(&self->rehearsal.scores, g_array_unref);
    g_clear_pointer(&self->rehearsal.chosen, g_array_unref);
    if (self->rehearsal.log.trace) {
        g_string_free(self->rehearsal.log.trace, TRUE);
    }
    truth_clear(&self->truth);
    replay_free(self->replay);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Run, run_clear)

static void print_experiment(const Run *self, size_t index, bool joins_others) {
    Study *study = self->workspace->campaign->study;
    const Score *score = &g_array_index(self->rehearsal.scores, Score, index);
    g_autofree char *observed =
        readings_text(study, dataset_row(self->workspace->campaign->data, index), 5, true);
    g_autofree char *design = design_text(&study->space, score->design);
    g_autofree char *about = about_targets(study);
    g_autofree char *gain = score_text(score, about);
    print("Experiment %zu: %s%s%s", index + 1, bold(), design, plain());
    if (self->replay) {
        print(" (row %zu)", g_array_index(self->replay->rows, size_t, index));
    }
    print("\n  expected gain  %s%s\n  observed       %s\n", gain,
          joins_others ? ", with its batch so far" : "", observed);
}

/* Saves as it goes, so that stopping a long run loses no experiment. */
static bool announce(const Rehearsal *rehearsal, size_t first, GError **error) {
    const Run *self = rehearsal->listener;
    for (size_t i = first; wants_text(self->workspace) && i < rehearsal->scores->len; i++) {
        print_experiment(self, i, i > first);
    }
    /* With no reader left and nothing to save, further runs would be wasted. */
    const bool heard = print_flush();
    if (!self->out) {
        return heard;
    }
    return (rehearsal->chosen && rehearsal->scores->len < rehearsal->chosen->len) ||
           (checkpoint_write(self->workspace, self->out, rehearsal, error) &&
            saved_run_write_study(self->workspace, self->out, self->truth.values, error));
}

static void print_replay_answer(const Replay *replay) {
    const size_t rows = replay->whole->ensemble->rows;
    const char *which = replay->whole->study->target_count ? "target" : "parameter";
    if (replay->enough > 0) {
        print("\n%s%zu of your %zu measurements would have done:%s with them, every %s's sd is "
              "within %.0f%% of\nwhat all %zu give.\n",
              bold(), replay->enough, rows, plain(), which, 100 * (REPLAY_ENOUGH - 1), rows);
    } else {
        print("\n%sThese %u of your %zu measurements would not have done:%s one %s's sd is still "
              "%.1f times\nwhat all %zu give. Allow more --steps to find how many would.\n",
              bold(), replay->rows->len, rows, plain(), which,
              g_array_index(replay->widths, double, replay->widths->len - 1), rows);
    }
}

static void print_outcome(const Run *self) {
    const Campaign *campaign = self->workspace->campaign;
    if (self->rehearsal.ending == REHEARSAL_NO_GAIN) {
        print("Stopped: even the best next experiment should teach less than stop_gain, %g nats.\n",
              campaign->study->stop_gain);
    }
    print("\n");
    print_posterior(campaign, self->truth.values);
    if (self->replay && self->replay->widths->len > 0) {
        print_replay_answer(self->replay);
    }
    if (self->out) {
        print("\nSaved in %s: study.ini, study.csv, run.json and report.html.\n", self->out);
    }
}

static void add_replay(json_t *reply, const Replay *replay) {
    for (size_t i = 0; i < replay->rows->len; i++) {
        json_t *experiment = json_array_get(json_object_get(reply, "experiments"), i);
        json_object_set_new(experiment, "row",
                            json_of_count(g_array_index(replay->rows, size_t, i)));
        json_object_set_new(experiment, "sd_ratio",
                            json_of_number(g_array_index(replay->widths, double, i)));
    }
    json_object_set_new(reply, "replay",
                        json_pack("{so so}", "rows",
                                  json_of_count(replay->whole->posterior->measurements->rows->len),
                                  "enough",
                                  replay->enough ? json_of_count(replay->enough) : json_null()));
}

static json_t *json_of_run(const Run *self) {
    const Campaign *campaign = self->workspace->campaign;
    const Study *study = campaign->study;
    json_t *truth = self->truth.values ? json_object() : json_null();
    for (size_t q = 0; self->truth.values && q < study_quantities(study); q++) {
        json_object_set_new(truth, study_quantity_name(study, q),
                            json_of_number(self->truth.values[q]));
    }
    json_t *experiments = json_of_scores(study, self->rehearsal.scores);
    for (size_t i = 0; i < self->rehearsal.scores->len; i++) {
        json_add_readings(json_array_get(experiments, i), study, dataset_row(campaign->data, i));
    }
    json_t *reply =
        json_pack("{so so so sb}", "experiments", experiments, "truth", truth, "posterior",
                  json_of_posterior(campaign), "stop", self->rehearsal.ending == REHEARSAL_NO_GAIN);
    if (self->replay) {
        add_replay(reply, self->replay);
    }
    return reply;
}

static bool save_json(const Run *self, json_t *reply, RunCounts counts, const Warnings *warnings,
                      GError **error) {
    json_add_accounts(reply, counts, warnings);
    g_autofree char *text = json_to_text(reply);
    return saved_run_write_file(self->out, "run.json", text, error);
}

static bool save_report(const Run *self, const Warnings *warnings, GError **error) {
    g_autoptr(Overview) overview = overview_new(self->workspace->campaign, error);
    if (!overview) {
        g_prefix_error(error, "the run is saved in %s, but its report is not: ", self->out);
        return false;
    }
    warnings_merge(overview->warnings, warnings, "");
    const char *replayed = arguments_value(self->workspace->arguments, FLAG_REPLAY);
    g_autofree char *file = g_path_get_basename(replayed ? replayed : "");
    g_autofree char *source = replayed ? g_strconcat("chosen from ", file, NULL)
                                       : g_strdup("simulated from the true parameters below");
    g_autofree char *title = workspace_title(self->workspace);
    g_autofree char *page = report_page(overview, &(Context){.title = title,
                                                             .version = BOED_VERSION,
                                                             .source = source,
                                                             .truth = self->truth.values,
                                                             .expected = self->rehearsal.scores});
    return saved_run_write_file(self->out, "report.html", page, error);
}

/* The report comes last, so that stopping it loses nothing else. Its runs are counted apart, and
 * the run's own accounts are the same as without --out. */
static bool save(const Run *self, json_t *reply, RunCounts *counts, const Warnings *warnings,
                 GError **error) {
    if (!saved_run_write_study(self->workspace, self->out, self->truth.values, error) ||
        !save_json(self, reply, *counts, warnings, error) || !save_report(self, warnings, error)) {
        return false;
    }
    counts->report = campaign_run_counts(self->workspace->campaign).model - counts->model;
    json_object_set_new(reply, "report_runs", json_of_count(counts->report));
    return save_json(self, reply, *counts, warnings, error);
}

static bool finish(Run *self, GError **error) {
    Campaign *campaign = self->workspace->campaign;
    if (!settled_summary(campaign, error) ||
        (self->truth.values && !truth_derive(&self->truth, campaign, error))) {
        return false;
    }
    g_autoptr(json_t) reply = json_of_run(self);
    g_autoptr(Warnings) warnings = campaign_warnings(campaign);
    RunCounts counts = campaign_run_counts(campaign);
    if (self->replay) {
        g_autoptr(Warnings) of_whole = campaign_warnings(self->replay->whole);
        warnings_merge(warnings, of_whole, "With all the rows: ");
    }
    if (self->out && !save(self, reply, &counts, warnings, error)) {
        return false;
    }
    if (self->out) {
        checkpoint_remove(self->out);
    }
    if (wants_text(self->workspace)) {
        print_outcome(self);
    }
    print_ending(self->workspace, reply, counts, warnings);
    return true;
}

static bool choose_source(Run *self, GError **error) {
    const Study *study = self->workspace->campaign->study;
    const char *path = arguments_value(self->workspace->arguments, FLAG_REPLAY);
    if (!path) {
        truth_init(&self->truth, study);
        self->rehearsal.source = &self->truth.source;
        self->rehearsal.steps = study->steps ? study->steps : USUAL_STEPS;
        return true;
    }
    self->replay = replay_new(self->workspace->predictor, path, study->steps == 0, error);
    if (self->replay) {
        self->rehearsal.source = &self->replay->source;
        self->rehearsal.steps = study->steps ? study->steps : self->replay->whole->data->rows->len;
    }
    return self->replay != NULL;
}

static bool open_folder(Run *self, GError **error) {
    return self->out && checkpoint_exists(self->out)
               ? checkpoint_read(self->workspace, self->out, &self->rehearsal, error)
               : saved_run_check(self->out, error);
}

static bool rehearse(Run *self, const char *trace, GError **error) {
    g_autoptr(GError) cause = NULL;
    if (rehearsal_run(&self->rehearsal, &cause) &&
        (!trace || output_write(trace, self->rehearsal.log.trace->str, &cause)) &&
        finish(self, &cause)) {
        return true;
    }
    if (cause && self->out && checkpoint_exists(self->out)) {
        return fault(
            error, (boed_status)cause->code,
            "%s\nThe experiments so far are saved in %s, and the same command goes on from "
            "there.",
            cause->message, self->out);
    }
    if (cause) {
        g_propagate_error(error, g_steal_pointer(&cause));
    }
    return false;
}

static bool run_loop(Workspace *workspace, GError **error) {
    const char *trace = arguments_value(workspace->arguments, FLAG_TRACE);
    g_auto(Run)
        self = {.workspace = workspace,
                .out = arguments_value(workspace->arguments, FLAG_OUT),
                .rehearsal = {.campaign = workspace->campaign,
                              .log.trace = trace ? trace_new(workspace->campaign->study) : NULL,
                              .announce = announce}};
    self.rehearsal.listener = &self;
    if (arguments_value(workspace->arguments, FLAG_DATA)) {
        return refuse(error, "--data",
                      "run starts from the prior and reads no data; use suggest for the next "
                      "experiment, or run --replay FILE");
    }
    return open_folder(&self, error) &&
           workspace_check_output(workspace, trace, "--trace", error) &&
           choose_source(&self, error) && rehearse(&self, trace, error);
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, false, run_loop, error);
}

const Command RUN_COMMAND = {
    .name = "run",
    .operands = "[STUDY]",
    .summary = "Rehearse the whole loop on simulated or past measurements",
    .details = "Starts from the prior, and in turn chooses an experiment, simulates it from the\n"
               "[truth] and learns from it. The study's data file is never read or written.\n\n"
               "Example: boed run enzyme.ini --steps 8 --out rehearsal",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = FLAG(DATA),
    .own_flags =
        (const OwnFlag[]){
            {FLAG_STEPS, "N", "How many experiments (default: 5; in a replay, enough)"},
            {FLAG_BATCH, "N", "Choose N experiments at a time"},
            {FLAG_OUT, "DIR", "Save the run in this new folder, or go on with an unfinished one"},
            {FLAG_REPLAY, "FILE", "Choose among this file's rows, and say how few were needed"},
            {FLAG_TRACE, "FILE", "Write the designs that the searches tried, as CSV"},
            {0}},
    .most_operands = 1,
    .run = run};
