#include "loop/emulation/assessment.h"

#include "loop/emulation/data_needs.h"
#include "loop/emulation/prediction_needs.h"
#include "loop/emulation/rivals.h"
#include "runtime/progress.h"

/* Of more runs than it can use, an emulator takes those near the needs. That moves the needs. */
enum { FOCUSINGS = 2, FOCUS_POINTS = 768 };

/* A posterior that falls this short is not worth choosing designs on. */
static const double FAR_SHORT = 3;
/* Needs that are met this well gain nothing from a focus. */
static const double WELL_MET = 0.3;

static void mark(Assessment *self, Warnings *warnings) {
    const Mark marks[] = {{warnings->topics, warnings->topics->len},
                          {warnings->messages, warnings->messages->len}};
    g_array_append_vals(self->marks, marks, G_N_ELEMENTS(marks));
}

bool assessment_init(Assessment *self, Campaign *const *campaigns, size_t count, GError **error) {
    self->campaigns = campaigns;
    self->campaign_count = count;
    self->teachings = g_new(Teaching, count);
    self->marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    for (size_t i = 0; i < count; i++) {
        Campaign *campaign = campaigns[i];
        mark(self, campaign->warnings);
        mark(self, campaign->runtime->instances[BOED_KIND_ESTIMATOR]->warnings);
        mark(self, campaign->runtime->instances[BOED_KIND_OPTIMIZER]->warnings);
        if (campaign->emulation &&
            !teaching_init(&self->teachings[self->count++], campaign, error)) {
            return false;
        }
    }
    return true;
}

void assessment_clear(Assessment *self) {
    for (size_t i = 0; i < self->count; i++) {
        teaching_clear(&self->teachings[i]);
    }
    g_free(self->teachings);
    g_clear_pointer(&self->marks, g_array_unref);
}

/* Only the last attempt's warnings are about the answer. */
static bool begin_again(Assessment *self, GError **error) {
    for (size_t i = 0; i < self->marks->len; i++) {
        const Mark *own = &g_array_index(self->marks, Mark, i);
        g_ptr_array_set_size(own->list, (gint)MIN(own->length, own->list->len));
    }
    for (size_t i = 0; i < self->count; i++) {
        Campaign *campaign = self->teachings[i].campaign;
        campaign->emulation->starved = false;
        emulation_forget_asked(campaign->emulation);
        if (!campaign_follow_emulator(campaign, error)) {
            return false;
        }
    }
    return true;
}

static bool fit(Teaching *teaching, GError **error) {
    g_auto(Stage) stage = progress_begin("Fitting the emulator");
    (void)stage;
    g_hash_table_remove_all(teaching->campaign->emulation->added_noise);
    g_ptr_array_set_size(teaching->needs, 0);
    /* A budget for scores is the tightest limit. */
    return !teaching_can_fit(teaching, PURPOSE_SCORE) ||
           emulator_fit(teaching->emulator, false, error);
}

static bool add_notes(Teaching *teaching, const ScoreNotes *notes, GError **error) {
    const Campaign *campaign = teaching->campaign;
    for (guint i = 0; i < notes->needs->len;) {
        if (((const Need *)notes->needs->pdata[i])->emulator == teaching->emulator) {
            g_ptr_array_add(teaching->needs, g_ptr_array_steal_index(notes->needs, i));
        } else {
            i++;
        }
    }
    return rivals_add(campaign, notes, teaching->needs, error) &&
           prediction_needs_add(campaign->emulation, teaching->needs, error);
}

static bool attempt(Assessment *self, ScoreNotes *notes, GError **error) {
    for (size_t i = 0; i < self->campaign_count; i++) {
        self->campaigns[i]->notes = notes;
        if (self->campaigns[i]->emulation) {
            g_ptr_array_add(notes->campaigns, self->campaigns[i]);
        }
    }
    self->answered = self->attempt(self->context, error);
    for (size_t i = 0; i < self->campaign_count; i++) {
        self->campaigns[i]->notes = NULL;
    }
    return self->answered;
}

static bool attempt_and_find(Assessment *self, GError **error) {
    g_autoptr(ScoreNotes) notes = score_notes_new();
    bool done = attempt(self, notes, error);
    for (size_t i = 0; i < self->count; i++) {
        done = done && add_notes(&self->teachings[i], notes, error);
    }
    return done;
}

static bool assess(Assessment *self, bool whole, GError **error) {
    self->answered = false;
    for (size_t i = 0; i < self->count; i++) {
        if (!fit(&self->teachings[i], error)) {
            return false;
        }
    }
    if (!begin_again(self, error)) {
        return false;
    }
    bool far_short = false;
    for (size_t i = 0; i < self->count; i++) {
        Teaching *teaching = &self->teachings[i];
        /* With no fit, the attempt goes on until it wants a prediction, so that what is wrong with
         * the question is found before any run is spent. */
        if (teaching->emulator->identity &&
            !(campaign_learn(teaching->campaign, error) &&
              data_needs_add(teaching->campaign, teaching->needs, error))) {
            return false;
        }
        far_short |= needs_shortfall(teaching->needs) > FAR_SHORT &&
                     teaching_runs_left(teaching, PURPOSE_POSTERIOR) > 0;
    }
    return (far_short && !whole) || attempt_and_find(self, error);
}

/* Returns whether it is worth fitting again. */
static bool focus(const Teaching *teaching) {
    Emulator *emulator = teaching->emulator;
    const double worst = needs_shortfall(teaching->needs);
    if (emulator->training.count <= emulator->counts.most_runs || worst < WELL_MET) {
        return false;
    }
    double total = 0;
    for (size_t i = 0; i < teaching->needs->len; i++) {
        const Need *need = teaching->needs->pdata[i];
        total += need->kind == NEED_RIVAL ? 1 : (double)teaching->needs->len;
    }
    g_autoptr(GArray) inputs = g_array_new(FALSE, FALSE, sizeof(ModelInput));
    for (size_t i = 0; i < teaching->needs->len; i++) {
        const Need *need = teaching->needs->pdata[i];
        const double share = (need->kind == NEED_RIVAL ? 1 : (double)teaching->needs->len) / total;
        const size_t count = MIN((size_t)ceil(share * FOCUS_POINTS), need_points(need));
        for (size_t j = 0; j < count; j++) {
            g_array_append_val(inputs, need->inputs[j * need_points(need) / count]);
        }
    }
    emulator_focus(emulator, (const void *)inputs->data, inputs->len);
    return true;
}

bool assessment_make(Assessment *self, bool whole, GError **error) {
    for (size_t i = 0; i < self->count; i++) {
        Emulator *emulator = self->teachings[i].emulator;
        emulator_focus(emulator, NULL, 0);
        whole |= emulator->training.count > emulator->counts.most_runs;
    }
    for (size_t pass = 0; assess(self, whole, error); pass++) {
        bool again = false;
        for (size_t i = 0; pass < FOCUSINGS && i < self->count; i++) {
            again |= focus(&self->teachings[i]);
        }
        if (!again) {
            return true;
        }
    }
    return false;
}

bool assessment_allow_for_errors(Assessment *self, GError **error) {
    bool any = false;
    for (size_t i = 0; i < self->count; i++) {
        const Teaching *teaching = &self->teachings[i];
        const Need *first = teaching->needs->len ? teaching->needs->pdata[0] : NULL;
        if (first && first->kind == NEED_POSTERIOR && need_error(first) > 1) {
            any = true;
            if (!data_needs_add_noise(teaching->campaign, error)) {
                return false;
            }
        }
    }
    g_autoptr(ScoreNotes) notes = score_notes_new();
    return !any || (begin_again(self, error) && attempt(self, notes, error));
}
