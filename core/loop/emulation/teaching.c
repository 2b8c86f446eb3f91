#include "loop/emulation/teaching.h"

#include "loop/emulation/shortlist.h"
#include "runtime/progress.h"

/* Runs stop a little short of the limit, since the next whole fit will differ a little. */
static const double AIM = 0.95;
/* The answer is found again once the runs have grown by this share. */
static const double GROWTH = 0.2;
/* A run catches the emulator out if it is this many of the error's sds off, and that is this many
 * times what its need allows; or if the emulator gave its failure or success this chance. */
static const double FAR_OFF = 4, TOO_MUCH = 3, UNLIKELY = 0.01;

bool teaching_init(Teaching *self, Campaign *campaign, GError **error) {
    *self = (Teaching){.campaign = campaign,
                       .emulator = campaign->emulation->emulator,
                       .needs = needs_new(),
                       .tried = training_keys_new(),
                       .first_run = predictor_counts(campaign->predictor).model,
                       .first_score_run = predictor_runs_for(campaign->predictor, PURPOSE_SCORE)};
    const size_t budget = campaign->emulation->budget;
    if (budget > 0) {
        self->held_back = predictor_hold_back(
            campaign->predictor, budget - MIN(budget, self->emulator->counts.least_runs));
    }
    return predictor_gather_runs(campaign->predictor, error);
}

void teaching_clear(Teaching *self) {
    g_clear_pointer(&self->needs, g_ptr_array_unref);
    g_clear_pointer(&self->tried, g_hash_table_unref);
}

static size_t less(size_t count, size_t taken) {
    return count - MIN(count, taken);
}

size_t teaching_runs_left(const Teaching *self, Purpose purpose) {
    const Campaign *campaign = self->campaign;
    const Predictor *predictor = campaign->predictor;
    const size_t budget = campaign->emulation->budget;
    size_t left = less(predictor_runs_left(predictor), campaign->emulation->reserved_runs);
    if (campaign->study->max_runs == SIZE_MAX) {
        left = MIN(left, less(USUAL_MAX_RUNS, predictor_counts(predictor).model - self->first_run));
    }
    if (purpose == PURPOSE_SCORE && budget > 0) {
        /* Tests that the model repeats itself come with its first runs. */
        const size_t repeats = self->rounds == 0 ? self->held_back : 0;
        const size_t spent = predictor_runs_for(predictor, purpose) - self->first_score_run;
        left = MIN(left, less(budget, spent + repeats));
    }
    return left;
}

bool teaching_can_fit(const Teaching *self, Purpose purpose) {
    const Training *training = &self->emulator->training;
    const size_t wanted = self->emulator->counts.least_runs;
    const size_t fewest = MIN(coordinates_count(&self->emulator->coordinates) + 2, wanted);
    return training->count - training->failed >= fewest &&
           (training->count >= wanted || (teaching_runs_left(self, purpose) == 0 &&
                                          !self->campaign->runtime->model->stored_only));
}

/* Fills count x the model's outputs. */
static bool make_runs(Teaching *self, Purpose purpose, const ModelInput *inputs, size_t count,
                      double *outputs, GError **error) {
    const Study *study = self->campaign->study;
    g_auto(Tally) tally = {0};
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, count + 1);
    for (size_t i = 0; i < count; i++) {
        requests[i] = (PredictionRequest){.design = inputs[i].design,
                                          .step = inputs[i].step,
                                          .count = 1,
                                          .parameters = inputs[i].parameters,
                                          .outputs = outputs + i * study->outputs.model_count,
                                          .tally = &tally};
        g_hash_table_add(self->tried, training_key(study, inputs[i].parameters, inputs[i].design));
    }
    self->rounds++;
    g_auto(Stage) stage = progress_begin("Running the model for the emulator");
    progress_part(stage, self->campaign->runtime->instances[BOED_KIND_EXECUTOR], 0, 1);
    return predictor_run(self->campaign->predictor, purpose, requests, count,
                         less(teaching_runs_left(self, purpose), count), error) &&
           predictor_gather_runs(self->campaign->predictor, error);
}

bool teaching_spread(Teaching *self, Purpose purpose, size_t count, GError **error) {
    const Study *study = self->campaign->study;
    count = MIN(count, teaching_runs_left(self, purpose));
    g_autoptr(RunList) list = run_list_new(study);
    g_autofree double *outputs = g_new(double, count * study->outputs.model_count + 1);
    /* Lost runs leave the count as it was. */
    const size_t round = self->emulator->training.count + (self->rounds << 20);
    self->untested = true;
    return run_list_spread(list, self->campaign, count, round, error) &&
           make_runs(self, purpose, run_list_input(list, 0), count, outputs, error);
}

static bool is_caught_out(const Study *study, Pick pick, double *outputs) {
    const Need *need = pick.need;
    const double chance = need->failures[pick.point];
    if (isnan(outputs[0])) {
        return chance < UNLIKELY;
    }
    for (size_t m = 0; m < study->outputs.count; m++) {
        const Output *output = &study->outputs.each[m];
        outputs[output->position] =
            output->logarithmic ? log(outputs[output->position]) : outputs[output->position];
    }
    double missed = 0;
    for (size_t k = 0, i = pick.point * need->outputs; k < need->outputs; k++, i++) {
        missed += pow((outputs[k] - need->guesses[i].value) * need->weights[i], 2);
    }
    return chance > 1 - UNLIKELY || (need_works(need, pick.point) && missed > TOO_MUCH * TOO_MUCH &&
                                     missed > FAR_OFF * FAR_OFF * need_cost(need, pick.point));
}

static Purpose purpose_of(const Need *need) {
    return need_is_of_data(need)           ? PURPOSE_POSTERIOR
           : need->kind == NEED_PREDICTION ? PURPOSE_PREDICT
                                           : PURPOSE_SCORE;
}

/* Those that runs can still be made for. `purpose` gets that of the worst. */
static GPtrArray *open_needs(const Teaching *self, Purpose *purpose) {
    GPtrArray *open = g_ptr_array_new();
    double worst = -1;
    for (size_t i = 0; i < self->needs->len; i++) {
        Need *need = self->needs->pdata[i];
        if (teaching_runs_left(self, purpose_of(need)) > 0) {
            const double shortfall = need_shortfall(need);
            g_ptr_array_add(open, need);
            *purpose = shortfall > worst ? purpose_of(need) : *purpose;
            worst = fmax(worst, shortfall);
        }
    }
    return open;
}

/* Leaves `rounds` alone if there was nothing to run. */
static bool make_round(Teaching *self, const GPtrArray *needs, Purpose purpose, GError **error) {
    const Study *study = self->campaign->study;
    const size_t wanted = MIN(self->emulator->counts.at_once, teaching_runs_left(self, purpose));
    g_autoptr(GArray) picks = shortlist_pick(self->emulator, needs, self->tried, wanted, error);
    if (!picks || picks->len == 0) {
        return picks != NULL;
    }
    g_autofree ModelInput *inputs = g_new(ModelInput, picks->len);
    g_autofree double *outputs = g_new(double, picks->len * study->outputs.model_count);
    for (size_t i = 0; i < picks->len; i++) {
        const Pick *pick = &g_array_index(picks, Pick, i);
        inputs[i] = pick->need->inputs[pick->point];
    }
    if (!make_runs(self, purpose, inputs, picks->len, outputs, error)) {
        return false;
    }
    self->untested = self->caught_out = false;
    for (size_t i = 0; i < picks->len; i++) {
        self->caught_out |= is_caught_out(study, g_array_index(picks, Pick, i),
                                          outputs + i * study->outputs.model_count);
    }
    return true;
}

bool teaching_improve(Teaching *self, GError **error) {
    const size_t first = self->rounds;
    const double enough = GROWTH * (double)MIN(self->emulator->training.count, USUAL_MAX_RUNS);
    for (;;) {
        Purpose purpose = PURPOSE_POSTERIOR;
        g_autoptr(GPtrArray) needs = open_needs(self, &purpose);
        const size_t before = self->rounds;
        const bool doubted = self->untested || self->caught_out;
        if (needs_shortfall(needs) <= (before == first ? 1 : AIM) && !doubted) {
            return true;
        }
        if (!make_round(self, needs, purpose, error)) {
            return false;
        }
        const size_t made = (self->rounds - first) * self->emulator->counts.at_once;
        if (self->rounds == before || (double)made >= enough) {
            return true;
        }
        if (!emulator_fit(self->emulator, true, error)) {
            return false;
        }
        for (size_t i = 0; i < needs->len; i++) {
            if (!need_guess(needs->pdata[i], error)) {
                return false;
            }
        }
    }
}
