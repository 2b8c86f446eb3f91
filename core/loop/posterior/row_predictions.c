#include "loop/posterior/row_predictions.h"

enum { AHEAD_PREDICTIONS = 1 << 18, AHEAD_GROWTH = 4 };

bool rows_check(const boed_data *data, size_t first_row, size_t rows, GError **error) {
    return (rows <= data->rows && first_row <= data->rows - rows) ||
           fault(error, BOED_FAILED, "the sampler '%s' asked for a row past the last of %zu",
                 instance_of(data->host)->plugin->common.name, data->rows);
}

static PredictionRequest request_for(const Measurements *self, size_t row, const double *latents,
                                     size_t count, boed_prediction *predictions) {
    const Row *input = measurements_row(self, row);
    return (PredictionRequest){.design = input->design,
                               .step = input->step,
                               .count = count,
                               .latents = latents,
                               .predictions = predictions,
                               .tally = self->tally};
}

/* The rows may be any that are held. */
static bool predict_together(const Measurements *self, const size_t *rows, size_t row_count,
                             const double *latents, size_t count, boed_prediction *predictions,
                             GError **error) {
    const size_t stride = count * self->data.noise->outputs;
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, row_count);
    g_autofree boed_prediction **sources = g_new(boed_prediction *, row_count);
    g_autoptr(GHashTable) inputs = g_hash_table_new(NULL, NULL);
    size_t distinct = 0;
    for (size_t i = 0; i < row_count; i++) {
        void *input = GSIZE_TO_POINTER(self->data.same_as[rows[i]]);
        sources[i] = g_hash_table_lookup(inputs, input);
        if (!sources[i]) {
            requests[distinct++] =
                request_for(self, rows[i], latents, count, predictions + i * stride);
            g_hash_table_insert(inputs, input, predictions + i * stride);
        }
    }
    if (!predictor_predict(self->predictor, PURPOSE_POSTERIOR, requests, distinct, SIZE_MAX,
                           error)) {
        return false;
    }
    for (size_t i = 0; i < row_count; i++) {
        if (sources[i]) {
            memcpy(predictions + i * stride, sources[i], stride * sizeof(boed_prediction));
        }
    }
    return true;
}

static boed_status predict_rows(const boed_data *data, const size_t *rows, size_t row_count,
                                const double *latents, size_t count, boed_prediction *predictions) {
    GError *error = NULL;
    size_t checked = 0;
    while (checked < row_count && rows_check(data, rows[checked], 1, &error)) {
        checked++;
    }
    if (!error && row_count > 0 && count > 0) {
        predict_together((const Measurements *)data, rows, row_count, latents, count, predictions,
                         &error);
    }
    return instance_relay(instance_of(data->host), error);
}

static boed_status differentiate(const boed_data *data, size_t row, const double *latents,
                                 size_t count, boed_prediction *predictions, double *derivatives) {
    const Measurements *self = (const Measurements *)data;
    GError *error = NULL;
    if (rows_check(data, row, 1, &error)) {
        PredictionRequest request = request_for(self, row, latents, count, predictions);
        request.derivatives = derivatives;
        predictor_predict(self->predictor, PURPOSE_POSTERIOR, &request, 1, SIZE_MAX, &error);
    }
    return instance_relay(instance_of(data->host), error);
}

/* A sampler that weighs the same particles by one new row after another would have the model start
 * afresh for each. So the longer they stay the same, the more of the coming rows are run at once.
 */
static bool look_ahead(Measurements *self, size_t row, const double *latents, size_t count,
                       GError **error) {
    LookAhead *ahead = &self->ahead;
    g_autoptr(GBytes) asked = g_bytes_new(latents, count * self->data.parameters * sizeof(double));
    const bool same =
        ahead->latents && row >= ahead->next_row && g_bytes_equal(asked, ahead->latents);
    ahead->next_row = row + 1;
    if (same && row < ahead->first_row + ahead->rows) {
        return true;
    }
    const size_t stride = count * self->data.noise->outputs;
    const size_t room = MIN(1 + AHEAD_PREDICTIONS / stride, self->rows->len - row);
    ahead->first_row = row;
    ahead->rows = same ? MIN(AHEAD_GROWTH * ahead->rows, room) : 1;
    ahead->predictions = g_renew(boed_prediction, ahead->predictions, ahead->rows * stride);
    g_clear_pointer(&ahead->latents, g_bytes_unref);
    g_autofree size_t *rows = g_new(size_t, ahead->rows);
    for (size_t i = 0; i < ahead->rows; i++) {
        rows[i] = row + i;
    }
    if (!predict_together(self, rows, ahead->rows, latents, count, ahead->predictions, error)) {
        return false;
    }
    ahead->latents = g_steal_pointer(&asked);
    return true;
}

static boed_status predict(const boed_data *data, size_t row, const double *latents, size_t count,
                           boed_prediction *predictions) {
    Measurements *self = (Measurements *)data;
    if (!self->rows_share_runs || row + 1 != data->rows || data->rows == 0 || count == 0) {
        return differentiate(data, row, latents, count, predictions, NULL);
    }
    GError *error = NULL;
    const size_t stride = count * data->noise->outputs;
    if (look_ahead(self, row, latents, count, &error)) {
        memcpy(predictions, self->ahead.predictions + (row - self->ahead.first_row) * stride,
               stride * sizeof(boed_prediction));
    }
    return instance_relay(instance_of(data->host), error);
}

void row_predictions_offer(Measurements *measurements) {
    boed_data *data = &measurements->data;
    data->predict = predict;
    data->predict_rows = predict_rows;
    data->differentiate =
        measurements->runtime->model->has_jacobian && !predictor_emulation(measurements->predictor)
            ? differentiate
            : NULL;
}
