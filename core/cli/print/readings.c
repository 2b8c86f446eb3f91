#include "cli/print/readings.h"

#include "base/number.h"

#include <math.h>

char *readings_text(const Study *study, const Row *row, int digits, bool all) {
    GString *text = g_string_new(NULL);
    for (size_t k = 0; k < study->outputs.count; k++) {
        const char *name = study->outputs.names[k], *unit = study_unit(study, name);
        const bool awaited = row->awaited && row->awaited[k];
        const double value = row->observed[k];
        if (isnan(value) && !awaited && !all) {
            continue;
        }
        const boed_side side = row_side(row, k);
        g_string_append_printf(text, "%s%s %s ", text->len ? ", " : "", name,
                               side == BOED_BELOW   ? "<="
                               : side == BOED_ABOVE ? ">="
                                                    : "=");
        if (isnan(value)) {
            g_string_append(text, awaited ? PENDING : "NA");
            continue;
        }
        g_autofree char *rounded = g_strdup_printf("%.*g", digits, value);
        g_string_append_printf(text, "%s%s%s", digits ? rounded : number_text(value).text,
                               unit ? " " : "", unit ? unit : "");
    }
    return g_string_free(text, FALSE);
}

void json_add_readings(json_t *object, const Study *study, const Row *row) {
    const Outputs *outputs = &study->outputs;
    g_autoptr(json_t) censored = json_object();
    for (size_t k = 0; k < outputs->count; k++) {
        if (row_side(row, k) != BOED_EXACT) {
            json_object_set_new(censored, outputs->names[k],
                                json_string(row_side(row, k) == BOED_BELOW ? "below" : "above"));
        }
    }
    json_object_set_new(object, "observed",
                        json_of_values(outputs->names, row->observed, outputs->count));
    if (json_object_size(censored) > 0) {
        json_object_set(object, "censored", censored);
    }
}
