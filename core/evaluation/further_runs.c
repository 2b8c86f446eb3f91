#include "evaluation/further_runs.h"

enum { MOST_HELD = 16 << 20 /* Bytes. */ };

static GBytes *key_of(const Predictions *self, const PredictionRequest *request,
                      const char *digest) {
    GByteArray *key =
        g_bytes_unref_to_array(input_key(self->runtime, request->design, request->step));
    return g_byte_array_free_to_bytes(
        g_byte_array_append(key, (const guint8 *)digest, (guint)strlen(digest)));
}

bool further_runs_predict(Predictions *predictions, const PredictionRequest *requests, size_t count,
                          GError **error) {
    const Study *study = predictions->runtime->study;
    const size_t bytes = requests->count * study->outputs.count * sizeof(boed_prediction);
    g_autofree char *digest =
        g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)requests->latents,
                                    requests->count * study->prior.count * sizeof(double));
    if (predictions->further_bytes > MAX(MOST_HELD, 4 * count * bytes)) {
        g_hash_table_remove_all(predictions->further);
        predictions->further_bytes = 0;
    }
    g_autofree PredictionRequest *wanted = g_new(PredictionRequest, count);
    size_t missing = 0;
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GBytes) key = key_of(predictions, &requests[i], digest);
        const boed_prediction *held = g_hash_table_lookup(predictions->further, key);
        if (held) {
            memcpy(requests[i].predictions, held, bytes);
        } else {
            wanted[missing++] = requests[i];
        }
    }
    if (missing > 0 &&
        !budget_predict(predictions->budget, predictions->predictor, wanted, missing, error)) {
        return false;
    }
    for (size_t i = 0; i < missing; i++) {
        g_hash_table_insert(predictions->further, key_of(predictions, &wanted[i], digest),
                            g_memdup2(wanted[i].predictions, bytes));
        predictions->further_bytes += bytes;
    }
    return true;
}
