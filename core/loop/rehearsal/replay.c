#include "loop/rehearsal/replay.h"

#include "loop/emulation/settled.h"

#include <math.h>

static GArray *offer(Source *source, const Campaign *campaign) {
    (void)campaign;
    const Replay *self = (const Replay *)source;
    const Dataset *data = self->whole->data;
    GArray *designs = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < data->rows->len; i++) {
        const double *design = dataset_row(data, i)->design;
        if (!self->used[i]) {
            g_array_append_vals(designs, design, (guint)data->designs);
        }
    }
    return designs;
}

static bool measure(Source *source, Campaign *campaign, const double *design, size_t step,
                    double *observed, boed_side *sides, GError **error) {
    (void)step;
    Replay *self = (Replay *)source;
    const Dataset *data = self->whole->data;
    size_t row = 0;
    while (self->used[row] ||
           memcmp(dataset_row(data, row)->design, design, data->designs * sizeof(double)) != 0) {
        row++;
    }
    self->used[row] = true;
    g_array_append_vals(self->rows, &dataset_row(data, row)->number, 1);
    memcpy(observed, dataset_row(data, row)->observed, data->outputs * sizeof(double));
    for (size_t k = 0; k < data->outputs; k++) {
        sides[k] = row_side(dataset_row(data, row), k);
    }
    /* Left until now so that a mistake in the study is found before this long work. */
    self->whole->targets_vary = campaign->targets_vary;
    return self->whole->ensemble || settled_targets(self->whole, error);
}

/* Of a target, or with none, of a parameter. */
static double sd_of(const Campaign *campaign, size_t index) {
    const Study *study = campaign->study;
    if (campaign->targets) {
        return summary_of(campaign->targets->values + index, targets_particles(study),
                          study->target_count)
            .sd;
    }
    return ensemble_summary(campaign->ensemble, study->target_count ? study->targets[index] : index)
        .sd;
}

static bool review(Source *source, const Campaign *campaign) {
    Replay *self = (Replay *)source;
    const Study *study = campaign->study;
    double width = 0;
    for (size_t i = 0; i < (study->target_count ? study->target_count : study->prior.count); i++) {
        width = fmax(width, sd_of(campaign, i) / sd_of(self->whole, i));
    }
    while (self->widths->len < self->rows->len) {
        g_array_append_val(self->widths, width);
    }
    if (self->enough == 0 && width <= REPLAY_ENOUGH) {
        self->enough = self->rows->len;
    }
    return self->stop_when_enough && self->enough > 0;
}

/* Rows that the constraint forbids, are never offered. */
static size_t withdraw_unusable(Replay *self) {
    const Dataset *data = self->whole->data;
    size_t usable = 0;
    for (size_t i = 0; i < data->rows->len; i++) {
        const Row *row = dataset_row(data, i);
        self->used[i] = !space_allows(&self->whole->study->space, row->design);
        usable += !self->used[i];
    }
    return usable;
}

Replay *replay_new(Predictor *predictor, const char *path, bool stop_when_enough, GError **error) {
    const Runtime *runtime = predictor_runtime(predictor);
    if (runtime->model->uses_step) {
        refuse(error, "--replay",
               "the model '%s' reads the step, so its rows cannot be taken in another order; "
               "replay needs a model that ignores the step",
               runtime->model->first->plugin->common.name);
        return NULL;
    }
    Dataset *data = dataset_read(runtime->study, path, error);
    Campaign *whole = data ? campaign_new(predictor, data, NULL, error) : NULL;
    if (!whole) {
        return NULL;
    }
    g_autoptr(Replay) self = g_new(Replay, 1);
    *self = (Replay){.source = {offer, measure, review},
                     .whole = whole,
                     .used = g_new0(bool, data->rows->len),
                     .rows = g_array_new(FALSE, FALSE, sizeof(size_t)),
                     .widths = g_array_new(FALSE, FALSE, sizeof(double)),
                     .stop_when_enough = stop_when_enough};
    if (withdraw_unusable(self) == 0) {
        refuse(error, path,
               "there is no row to replay: none has a measurement at an allowed design");
        return NULL;
    }
    return g_steal_pointer(&self);
}

void replay_free(Replay *self) {
    if (self) {
        campaign_free(self->whole);
        g_free(self->used);
        g_array_unref(self->rows);
        g_array_unref(self->widths);
        g_free(self);
    }
}
