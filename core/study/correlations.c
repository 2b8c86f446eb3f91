#include "study/correlations.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/expression.h"
#include "probability/cholesky.h"
#include "probability/prediction.h"
#include "study/parameters.h"

#include <math.h>

/* The parameters, or the outputs. */
typedef struct {
    const char *const *names;
    size_t count;
    double **correlation;
    const char **places; /* For each name, the last line that pairs it with an earlier one. */
} Group;

static void group_set(Group *self, size_t i, size_t j, double value, const char *place) {
    if (value == 0) {
        return;
    }
    if (!*self->correlation) {
        *self->correlation = g_new0(double, self->count * self->count);
        for (size_t k = 0; k < self->count; k++) {
            (*self->correlation)[k * self->count + k] = 1;
        }
    }
    (*self->correlation)[i * self->count + j] = (*self->correlation)[j * self->count + i] = value;
    self->places[MAX(i, j)] = place;
}

static bool group_factor(const Group *self, double **factor, GError **error) {
    if (!*self->correlation) {
        return true;
    }
    *factor = g_memdup2(*self->correlation, self->count * self->count * sizeof(double));
    const size_t row = cholesky(*factor, self->count);
    return row >= self->count ||
           refuse(error, self->places[row],
                  "the correlation matrix is not positive definite: the correlations of %s "
                  "contradict the others; weaken them, or give the pairs that are left out",
                  self->names[row]);
}

static bool read_pair(const Entry *entry, Group *groups, const Prior *prior, const Outputs *outputs,
                      GError **error) {
    g_auto(GStrv) pair = g_strsplit(entry->key, ",", 3);
    if (g_strv_length(pair) != 2) {
        return refuse(error, entry->place, "expected two names, as in 'a, b = 0.6', but found '%s'",
                      excerpt(entry->key).text);
    }
    /* The outputs' names follow the parameters' in one array. */
    const size_t parameters = groups[0].count, total = parameters + groups[1].count;
    size_t at[2];
    for (size_t k = 0; k < 2; k++) {
        at[k] = name_index(text_trim(pair[k]), groups[0].names, total);
        if (at[k] == total) {
            return prior_check_unknown(prior, pair[k], entry->place, error) &&
                   refuse_unknown(error, entry->place, "parameter or output", pair[k],
                                  groups[0].names, total);
        }
        if (at[k] >= parameters && (outputs_family(outputs, at[k] - parameters) != BOED_NORMAL ||
                                    outputs_is_logarithmic(outputs, at[k] - parameters))) {
            return refuse(error, entry->place, "%s cannot be correlated: its noise is not normal",
                          pair[k]);
        }
    }
    const bool of_outputs = at[0] >= parameters;
    if (at[0] == at[1] || of_outputs != (at[1] >= parameters)) {
        return refuse(error, entry->place,
                      "a correlation joins two different parameters or two different outputs, "
                      "not %s and %s",
                      pair[0], pair[1]);
    }
    double value = 0;
    if (!expression_constant(entry->value, entry->place, &value, error)) {
        return false;
    }
    if (fabs(value) >= 1) {
        return refuse(
            error, entry->place,
            "a correlation of %s is not positive definite: it must be above -1 and below 1",
            number_text(value).text);
    }
    const size_t first = of_outputs ? parameters : 0;
    group_set(&groups[of_outputs], at[0] - first, at[1] - first, value, entry->place);
    return true;
}

bool correlations_read(const Document *document, Prior *prior, Outputs *outputs, GError **error) {
    const size_t total = prior->count + outputs->count;
    g_autofree const char **names = g_new0(const char *, total);
    g_autofree const char **places = g_new0(const char *, total);
    for (size_t i = 0; i < total; i++) {
        names[i] = i < prior->count ? prior->names[i] : outputs->names[i - prior->count];
    }
    Group groups[] = {
        {names, prior->count, &prior->correlation, places},
        {names + prior->count, outputs->count, &outputs->correlation, places + prior->count},
    };
    g_autoptr(GPtrArray) entries = document_section(document, "correlations");
    for (guint i = 0; i < entries->len; i++) {
        if (!read_pair(entries->pdata[i], groups, prior, outputs, error)) {
            return false;
        }
    }
    g_autofree boed_side *limited = g_new(boed_side, outputs->count);
    for (size_t k = 0; k < outputs->count; k++) {
        limited[k] = (boed_side)(isfinite(outputs->each[k].low) || isfinite(outputs->each[k].high));
    }
    const Entry *last = entries->len ? entries->pdata[entries->len - 1] : NULL;
    return (!last || outputs_check_sides(outputs, limited, last->place, error)) &&
           group_factor(&groups[0], &prior->factor, error) &&
           group_factor(&groups[1], &outputs->factor, error);
}
