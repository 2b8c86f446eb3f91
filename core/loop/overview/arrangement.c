#include "loop/overview/arrangement.h"

#include <math.h>

double row_value(const Campaign *campaign, const Row *row, size_t variable) {
    return variable < campaign->study->space.count ? row->design[variable] : (double)row->step;
}

static const GPtrArray *rows_of(const Campaign *campaign) {
    return campaign->posterior->measurements->rows;
}

/* An array of doubles, rising. */
static GArray *distinct_values(const Campaign *campaign, size_t variable) {
    const GPtrArray *rows = rows_of(campaign);
    g_autofree double *all = g_new(double, rows->len + 1);
    for (guint i = 0; i < rows->len; i++) {
        all[i] = row_value(campaign, rows->pdata[i], variable);
    }
    sort_doubles(all, rows->len);
    GArray *distinct = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < rows->len; i++) {
        if (i == 0 || all[i] != all[i - 1]) {
            g_array_append_val(distinct, all[i]);
        }
    }
    return distinct;
}

/* Whether its values only name things: levels, or the members of an array of parameters. */
static bool is_label(const Study *study, size_t index) {
    const Variable *variable = &study->space.variables[index];
    const Signature *all = &study->signature;
    for (size_t p = 0;
         variable->type == VARIABLE_INTEGER && variable->low == 1 && p < all->parameters; p++) {
        g_autofree char *last = g_strdup_printf("%zu", variable->levels);
        const char *name = all->parameter_names[p];
        if (g_str_has_suffix(name, last)) {
            g_autofree char *stem = g_strndup(name, strlen(name) - strlen(last));
            g_autoptr(GArray) members =
                vocabulary_members(study->vocabulary, stem,
                                   (const char *const *)all->parameter_names, all->parameters);
            if (members->len == variable->levels) {
                return true;
            }
        }
    }
    return vocabulary_levels(study->vocabulary, study->space.names[index]) != NULL;
}

/* The number of its values in the data. A label counts as less than any other that varies. Among
 * equals, a continuous variable comes first, and one that cannot be chosen last. */
static double variety(const Study *study, size_t index, size_t values) {
    const Variable *variable = &study->space.variables[index];
    if (values > 1 && is_label(study, index)) {
        return 2 - 1 / (double)(values + 1);
    }
    return (double)values + (variable->low == variable->high ? 0 : variable->levels ? 0.1 : 0.2);
}

static void choose_variables(Arrangement *self, const Campaign *campaign) {
    const Study *study = campaign->study;
    const size_t designs = study->space.count;
    const size_t variables = designs + campaign->runtime->model->uses_step;
    g_autofree size_t *values = g_new(size_t, variables);
    double most = -1;
    for (size_t v = 0; v < variables; v++) {
        g_autoptr(GArray) distinct = distinct_values(campaign, v);
        values[v] = distinct->len;
        /* The step is the last resort, as it is much like the row's number. */
        const double own = v < designs ? variety(study, v, values[v]) : values[v] > 1 ? 1.5 : -1;
        self->along = own > most ? v : self->along;
        most = MAX(own, most);
    }
    size_t levels = 1;
    for (size_t v = 0; v < variables; v++) {
        const bool wins_tie =
            values[v] == levels && levels > 1 && v < designs && is_label(study, v);
        if (v != self->along && values[v] <= MOST_CURVES && (values[v] > levels || wins_tie)) {
            self->second = v;
            levels = values[v];
        }
    }
}

static void find_series(Arrangement *self, const Campaign *campaign) {
    const GPtrArray *rows = rows_of(campaign);
    if (self->second == NO_VARIABLE) {
        if (rows->len > 0) {
            g_ptr_array_add(self->series, rows->pdata[0]);
        }
        return;
    }
    g_autoptr(GArray) levels = distinct_values(campaign, self->second);
    for (guint level = 0; level < levels->len; level++) {
        guint i = 0;
        while (row_value(campaign, rows->pdata[i], self->second) !=
               g_array_index(levels, double, level)) {
            i++;
        }
        g_ptr_array_add(self->series, rows->pdata[i]);
    }
}

static bool admits_curves(const Arrangement *self, const Campaign *campaign) {
    const Space *space = &campaign->study->space;
    const GPtrArray *rows = rows_of(campaign);
    bool alike = self->along < space->count;
    for (size_t v = 0; v < space->count + campaign->runtime->model->uses_step; v++) {
        /* With no rows, nothing says where to hold another variable that can be chosen. */
        alike &= rows->len > 0 || v == self->along || v == space->count ||
                 space->variables[v].low == space->variables[v].high;
        for (guint i = 0; alike && v != self->along && i < rows->len; i++) {
            const Row *row = rows->pdata[i];
            const Row *first = self->series->pdata[arrangement_series(self, campaign, row)];
            alike = row_value(campaign, row, v) == row_value(campaign, first, v);
        }
    }
    return alike;
}

Arrangement arrangement_new(const Campaign *campaign) {
    Arrangement self = {.second = NO_VARIABLE, .series = g_ptr_array_new()};
    choose_variables(&self, campaign);
    find_series(&self, campaign);
    for (guint i = 0; i < rows_of(campaign)->len; i++) {
        self.is_endless |= isinf(row_value(campaign, rows_of(campaign)->pdata[i], self.along)) != 0;
    }
    self.is_curve = !self.is_endless && admits_curves(&self, campaign);
    return self;
}

void arrangement_clear(Arrangement *self) {
    g_clear_pointer(&self->series, g_ptr_array_unref);
}

size_t arrangement_series(const Arrangement *self, const Campaign *campaign, const Row *row) {
    size_t series = 0;
    while (self->second != NO_VARIABLE &&
           row_value(campaign, self->series->pdata[series], self->second) !=
               row_value(campaign, row, self->second)) {
        series++;
    }
    return series;
}
