#include "study/space.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

static bool read_repeats(Space *self, const Document *document, GError **error) {
    const Entry *entry = document_find(document, "study", "repeats");
    self->repeats = !entry || g_ascii_strcasecmp(entry->value, "true") == 0;
    return self->repeats || g_ascii_strcasecmp(entry->value, "false") == 0 ||
           refuse(error, entry->place, "repeats must be true or false, but is '%s'",
                  excerpt(entry->value).text);
}

static bool read_rules(Space *self, const Document *document, GError **error) {
    const Entry *constraint = document_find(document, "study", "constraint");
    const Entry *cost = document_find(document, "study", "cost");
    if (constraint) {
        self->constraint_place = constraint->place;
        self->constraint = constraint_new(self->vocabulary, constraint->value, self->names,
                                          self->count, constraint->place, error);
        if (!self->constraint) {
            return false;
        }
    }
    if (cost) {
        self->cost_place = cost->place;
        self->cost =
            expression_new_with(self->vocabulary, cost->value, (const char *const *)self->names,
                                self->values, self->count, cost->place, error);
    }
    return !cost || self->cost;
}

bool space_read(Space *self, const Document *document, Vocabulary *vocabulary, GHashTable *taken,
                GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &DESIGN_GRAMMAR, taken, error);
    if (!section) {
        return false;
    }
    self->count = section->names->len;
    self->names = g_strdupv((char **)section->names->pdata);
    self->variables = g_new0(Variable, self->count);
    self->values = g_new0(double, self->count);
    self->vocabulary = vocabulary;
    self->level_names = g_new0(const char *const *, self->count);
    for (guint i = 0; i < section->lines->len; i++) {
        const Declaration *line = section->lines->pdata[i];
        for (size_t k = line->first; k < line->first + line->count; k++) {
            if (!variable_read(&self->variables[k], line, error)) {
                return false;
            }
            const Levels *named = self->variables[k].named;
            if (named) {
                self->level_names[k] = (const char *const *)named->names;
                vocabulary_add_levels(vocabulary, self->names[k], named->names);
            }
        }
    }
    return read_rules(self, document, error) && read_repeats(self, document, error);
}

void space_clear(Space *self) {
    for (size_t i = 0; i < self->count; i++) {
        variable_clear(&self->variables[i]);
    }
    constraint_free(self->constraint);
    expression_free(self->cost);
    g_strfreev(self->names);
    g_free(self->variables);
    g_free(self->values);
    g_free(self->level_names);
}

size_t space_chosen(const Space *self, size_t *variables, size_t most) {
    size_t count = 0;
    for (int all = 0; all < 2 && count == 0; all++) {
        for (size_t i = 0; i < self->count; i++) {
            if ((all || self->variables[i].type != VARIABLE_FIXED) && count++ < most) {
                variables[count - 1] = i;
            }
        }
    }
    return count;
}

bool space_same(const Space *self, const double *one, const double *other, double tolerance) {
    for (size_t i = 0; i < self->count; i++) {
        const Variable *variable = &self->variables[i];
        if (fabs(one[i] - other[i]) > variable_slack(variable, one[i]) &&
            (variable->levels || !(fabs(variable_coordinate(variable, one[i]) -
                                        variable_coordinate(variable, other[i])) <= tolerance))) {
            return false;
        }
    }
    return true;
}

bool space_allows(Space *self, const double *design) {
    return !self->constraint || constraint_holds(self->constraint, design);
}

bool space_cost(Space *self, const double *design, double *cost, GError **error) {
    memmove(self->values, design, self->count * sizeof *design);
    *cost = self->cost ? expression_evaluate(self->cost) : 1;
    if (*cost > 0 && isfinite(*cost)) {
        return true;
    }
    g_autofree char *where = space_describe(self, design);
    const char *bad_index = expression_bad_index(self->cost);
    if (bad_index) {
        return refuse(error, self->cost_place, "at %s, %s", where, bad_index);
    }
    return refuse(error, self->cost_place, "the cost must be positive and finite, but is %s at %s",
                  number_text(*cost).text, where);
}

char *space_describe(const Space *self, const double *design) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < self->count; i++) {
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", self->names[i],
                               variable_text(&self->variables[i], design[i]).text);
        if (self->variables[i].unit) {
            g_string_append_printf(text, " %s", self->variables[i].unit);
        }
    }
    return g_string_free(text, FALSE);
}
