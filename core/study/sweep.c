#include "study/sweep.h"

#include "base/number.h"

#include <math.h>

enum { MOST_SWEPT_OUTPUTS = 100000 };

static void name_outputs(Sweep *self, const Signature *signature) {
    self->signature.outputs = signature->outputs * self->count;
    self->signature.output_names = g_new0(char *, self->signature.outputs + 1);
    for (size_t i = 0; i < self->signature.outputs; i++) {
        self->signature.output_names[i] = g_strdup_printf(
            "%s_%zu", signature->output_names[i % signature->outputs], i / signature->outputs + 1);
    }
}

static void name_designs(Sweep *self, const Space *space) {
    self->signature.designs = space->count - 1;
    self->signature.design_names = g_new0(char *, space->count);
    self->level_names = g_new0(const char *const *, space->count);
    for (size_t i = 0; i < self->signature.designs; i++) {
        self->signature.design_names[i] = space->names[i + (i >= self->variable)];
        self->level_names[i] = space->level_names[i + (i >= self->variable)];
    }
}

bool sweep_read(Sweep *self, const Entry *entry, const Space *space, const Signature *signature,
                GError **error) {
    if (!entry) {
        return true;
    }
    const char *const *names = (const char *const *)space->names;
    const size_t index = name_index(entry->value, names, space->count);
    if (index == space->count) {
        return refuse_unknown(error, entry->place, "design variable", entry->value, names,
                              space->count);
    }
    const Variable *variable = &space->variables[index];
    if (variable->levels == 0 || variable->type == VARIABLE_FIXED) {
        return refuse(error, entry->place,
                      "a sweep needs a list of values, so make %s a choice(...), an integer(low, "
                      "high) or a range(low, high, step)",
                      names[index]);
    }
    if (variable->levels > MOST_SWEPT_OUTPUTS / signature->outputs) {
        return refuse(error, entry->place,
                      "with %zu values of %s, a run would be over the limit of %d outputs",
                      variable->levels, names[index], MOST_SWEPT_OUTPUTS);
    }
    *self = (Sweep){variable->levels, index, space->names[index], g_new(double, variable->levels),
                    *signature,       NULL};
    for (size_t i = 0; i < self->count; i++) {
        self->values[i] = variable->written
                              ? variable->written[i]
                              : variable_value(variable, ((double)i + 0.5) / (double)self->count);
    }
    name_designs(self, space);
    name_outputs(self, signature);
    return true;
}

void sweep_clear(Sweep *self) {
    g_free(self->values);
    g_free(self->level_names);
    g_free(self->signature.design_names);
    g_strfreev(self->signature.output_names);
}

bool sweep_find(const Sweep *self, const double *design, const char *place, size_t *part,
                GError **error) {
    *part = 0;
    if (self->count == 0) {
        return true;
    }
    const double value = design[self->variable];
    for (size_t i = 1; i < self->count; i++) {
        *part = fabs(self->values[i] - value) < fabs(self->values[*part] - value) ? i : *part;
    }
    /* A spreadsheet keeps 15 digits. */
    return fabs(self->values[*part] - value) <= 1e-14 * fabs(self->values[*part]) ||
           refuse(error, place,
                  "%s is %s, but the model answers only for the values in its sweep, of which the "
                  "nearest is %s",
                  self->name, number_text(value).text, number_text(self->values[*part]).text);
}

void sweep_leave_out(const Sweep *self, const double *design, size_t count, double *rest) {
    for (size_t i = 0; i < count; i++) {
        if (self->count == 0 || i != self->variable) {
            *rest++ = design[i];
        }
    }
}

void sweep_put_in(const Sweep *self, const double *rest, size_t count, size_t part,
                  double *design) {
    for (size_t i = 0; i < count; i++) {
        design[i] = self->count > 0 && i == self->variable ? self->values[part] : *rest++;
    }
}
