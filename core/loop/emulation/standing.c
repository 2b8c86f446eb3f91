#include "loop/emulation/standing.h"

bool standing_is_settled(const Teaching *teaching) {
    const Emulator *emulator = teaching->emulator;
    return teaching->needs->len == 0 ||
           (needs_shortfall(teaching->needs) <= 1 && !teaching->caught_out &&
            !emulator->training.flat && emulator->training.standout_count == 0 &&
            emulator->training.count >= emulator->counts.least_runs);
}

static char *wanted_command(const Teaching *teaching) {
    const Emulator *emulator = teaching->emulator;
    const size_t least = emulator->counts.least_runs;
    const size_t count = MAX(least, MIN(emulator->training.count, USUAL_MAX_RUNS) / 4);
    const char *study = teaching->campaign->study->document->name;
    g_autofree char *quoted = g_shell_quote(study);
    const bool plain = !study[strspn(study, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-./")];
    const char *word = plain ? study : quoted;
    return g_strdup_printf(
        "boed runs %s --wanted %zu --out wanted.csv\n"
        "Make those runs, fill in their outputs, and then: boed runs %s --import "
        "wanted.csv",
        word, (count + 9) / 10 * 10, word);
}

static char *advice(const Teaching *teaching) {
    const Campaign *campaign = teaching->campaign;
    if (campaign->runtime->model->stored_only) {
        g_autofree char *command = wanted_command(teaching);
        return g_strconcat("For the runs that would help most: ", command, NULL);
    }
    if (teaching_runs_left(teaching, PURPOSE_POSTERIOR) > 0 &&
        teaching_runs_left(teaching, PURPOSE_SCORE) == 0) {
        return g_strdup("Raise --budget.");
    }
    return g_strdup("Raise --max-runs: stored runs are not made again. If more runs do not help, "
                    "the model is too rough for an emulator: narrow the priors or the design "
                    "ranges, or use --emulator none.");
}

static void warn(const Teaching *teaching, const Need *worst) {
    static const char *const DOUBTS[] = {
        [NEED_POSTERIOR] = "the posterior may be wrong",
        [NEED_OTHER_FIT] = "the posterior may miss other parameters that fit the data",
        [NEED_GAIN] = "gains may be wrong",
        [NEED_RIVAL] = "another design may be better",
        [NEED_PREDICTION] = "predictions may be wrong"};
    const Training *training = &teaching->emulator->training;
    const double shortfall = need_shortfall(worst);
    g_autofree char *next = advice(teaching);
    g_autofree char *cause =
        training->flat ? g_strdup("they all gave the same outputs, and may have missed where the "
                                  "model changes")
        : training->standout_count > 0
            ? g_strdup("only a few of them reached where the model changes")
        : shortfall <= 1 && teaching->caught_out
            ? g_strdup("the last of them were far from what it predicted")
        : shortfall <= 1 ? g_strdup("that is too few to test it")
        : need_error(worst) < worst->failure_weight * need_doubt(worst)
            ? g_strdup("it is unsure where the model fails")
            : g_strdup_printf("its error is %.1f times what the answer allows", shortfall + 0.05);
    warnings_add(teaching->campaign->emulation->warnings, "emulator",
                 "The emulator has not settled after %zu model runs: %s, so %s. %s",
                 training->count, cause, DOUBTS[worst->kind], next);
}

void standing_record(const Teaching *teaching) {
    Standing *standing = &teaching->campaign->emulation->standing;
    const Need *worst = NULL;
    double error = NAN;
    for (size_t i = 0; i < teaching->needs->len; i++) {
        const Need *need = teaching->needs->pdata[i];
        if (need->kind != NEED_RIVAL && need->kind != NEED_OTHER_FIT) {
            error = fmax(error, need_rms(need));
        }
        worst = worst && need_shortfall(worst) >= need_shortfall(need) ? worst : need;
    }
    standing->runs = teaching->emulator->training.count;
    standing->error = worst ? error : standing->error;
    if (worst && !standing_is_settled(teaching)) {
        standing->settled = false;
        warn(teaching, worst);
    }
}

bool standing_too_few(const Teaching *teaching, Purpose purpose, GError **error) {
    const Campaign *campaign = teaching->campaign;
    const Training *training = &teaching->emulator->training;
    const size_t least = teaching->emulator->counts.least_runs;
    const Tally *total = predictor_total(campaign->predictor);
    if (campaign->runtime->model->stored_only) {
        g_autofree char *command = wanted_command(teaching);
        return fault(error, BOED_FAILED,
                     "the emulator needs at least %zu model runs, and %zu that worked are stored. "
                     "For the inputs to run, type: %s",
                     least, training->count - training->failed, command);
    }
    if (training->failed > 0 || total->failed > 0) {
        return fault(error, BOED_FAILED,
                     "only %zu model runs have worked, which is too few for the emulator. One that "
                     "failed was at %s",
                     training->count - training->failed,
                     total->first_failure ? total->first_failure : training->first_failure);
    }
    if (teaching_runs_left(teaching, PURPOSE_POSTERIOR) > teaching_runs_left(teaching, purpose)) {
        return refuse(error, study_place(campaign->study, "budget"),
                      "a budget of %zu model runs is too small for the emulator, which begins with "
                      "%zu",
                      campaign->emulation->budget, least);
    }
    return fault(error, BOED_FAILED,
                 "the emulator begins with %zu model runs and has only %zu; raise --max-runs",
                 least, training->count);
}
