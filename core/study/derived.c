#include "study/derived.h"

#include "base/number.h"
#include "base/text.h"
#include "study/at_clause.h"

#include <string.h>

/* Where each part of `values` starts, after the parameters. */
static size_t first_design(const Derived *self) {
    return self->prior->model_count;
}

static size_t first_output(const Derived *self) {
    return first_design(self) + self->space->count;
}

static size_t first_line(const Derived *self) {
    return first_output(self) + self->outputs;
}

/* What reading one line needs. */
typedef struct {
    Derived *derived;
    size_t index;
    DerivedLine *line;
    const Vocabulary *vocabulary;
    const char **names; /* In step with `values`. */
} Reader;

static bool reads_particle(const Derived *self, const Expression *expression) {
    bool varies = false;
    for (size_t p = 0; p < self->prior->count; p++) {
        varies |= expression_uses(expression, self->prior->positions[p]);
    }
    for (size_t i = 0; i < self->count; i++) {
        varies |= self->lines[i].varies && expression_uses(expression, first_line(self) + i);
    }
    return varies;
}

/* It is offered the later lines' names too, so as to say why it may not have them. */
static Expression *compile(const Reader *self, const char *text, GError **error) {
    const Derived *derived = self->derived;
    const size_t count = first_line(derived) + derived->count;
    g_autoptr(Expression) expression = expression_new_with(
        self->vocabulary, text, self->names, derived->values, count, self->line->place, error);
    for (size_t i = first_line(derived) + self->index; expression && i < count; i++) {
        if (expression_uses(expression, i)) {
            refuse(error, self->line->place,
                   "'%s' is not known yet: a line of [derived] may use only those above it",
                   self->names[i]);
            return NULL;
        }
    }
    return g_steal_pointer(&expression);
}

static bool is_step(double value) {
    return value >= 1 && value <= MAX_STEP && value == floor(value);
}

/* A variable's own levels come first, since another's of the same name may have another number. */
static Expression *compile_value(const Reader *self, size_t variable, const char *text,
                                 GError **error) {
    const Derived *derived = self->derived;
    const Space *space = derived->space;
    if (variable < space->count && space->variables[variable].named) {
        double level = 0;
        return variable_parse(&space->variables[variable], space->names[variable], text,
                              self->line->place, &level, error)
                   ? compile(self, number_text(level).text, error)
                   : NULL;
    }
    g_autoptr(Expression) value = compile(self, text, error);
    if (value &&
        expression_uses_any(value, first_design(derived), space->count + derived->outputs)) {
        refuse(error, self->line->place,
               "'%s' reads a design variable or an output, which a value after 'at' cannot",
               excerpt(text).text);
        return NULL;
    }
    return g_steal_pointer(&value);
}

static bool read_assignment(const Reader *self, char *text, GError **error) {
    const Space *space = self->derived->space;
    DerivedLine *line = self->line;
    char *equals = strchr(text, '=');
    if (!equals) {
        return refuse(error, line->place,
                      "expected NAME = VALUE after 'at', as in 'at %s = 1', but found '%s'",
                      space->names[0], excerpt(text).text);
    }
    *equals = '\0';
    const char *name = text_trim(text), *const *names = (const char *const *)space->names;
    const size_t variable = name_index(name, names, space->count);
    if (variable == space->count && !g_str_equal(name, "step")) {
        return refuse_unknown(error, line->place, "design variable", name, names, space->count);
    }
    if (line->at[variable]) {
        return refuse(error, line->place, "%s is given twice after 'at'", name);
    }
    line->at[variable] = compile_value(self, variable, text_trim(equals + 1), error);
    if (!line->at[variable]) {
        return false;
    }
    const bool varies = reads_particle(self->derived, line->at[variable]);
    const double value = expression_evaluate(line->at[variable]);
    line->design_varies |= varies;
    if (variable == space->count) {
        return varies || is_step(value) ||
               refuse(error, line->place, "step must be a whole number from 1 to %d", MAX_STEP);
    }
    return varies || !isnan(value) || refuse(error, line->place, "%s is not a number here", name);
}

static bool read_design(const Reader *self, const char *text, GError **error) {
    const Derived *derived = self->derived;
    const Space *space = derived->space;
    DerivedLine *line = self->line;
    g_auto(GStrv) assignments = text ? assignments_split(text) : NULL;
    for (char **each = assignments; each && *each; each++) {
        if (!read_assignment(self, *each, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < space->count; i++) {
        const Variable *variable = &space->variables[i];
        const bool needed =
            line->predicts || expression_uses(line->expression, first_design(derived) + i);
        if (needed && !line->at[i] && variable->low < variable->high) {
            return refuse(error, line->place,
                          "%s depends on the design, but has no value for %s; end the line with "
                          "'%s %s = VALUE'",
                          derived->names[self->index], space->names[i], text ? "," : "at",
                          space->names[i]);
        }
    }
    line->at_text = g_strdup(text ? text : "");
    while (line->predicts &&
           !(derived->lines[line->same_design].predicts &&
             g_str_equal(derived->lines[line->same_design].at_text, line->at_text))) {
        line->same_design++;
    }
    return true;
}

static bool read_line(const Reader *self, const char *text, GError **error) {
    Derived *derived = self->derived;
    DerivedLine *line = self->line;
    const char *at = NULL;
    if (!at_clause_find(text, line->place, &at, error)) {
        return false;
    }
    g_autofree char *formula = text_trim(g_strndup(text, at ? (size_t)(at - text) : strlen(text)));
    line->at = g_new0(Expression *, derived->space->count + 1);
    line->expression = compile(self, formula, error);
    if (!line->expression) {
        return false;
    }
    line->branches = strchr(formula, '?');
    line->predicts = expression_uses_any(line->expression, first_output(derived), derived->outputs);
    if (!read_design(self, at ? text_skip_space(at + strlen("at")) : NULL, error)) {
        return false;
    }
    line->varies =
        line->predicts || line->design_varies || reads_particle(derived, line->expression);
    /* So that a later `at` which reads it can be checked. */
    if (!line->varies) {
        derived->values[first_line(derived) + self->index] =
            derived_evaluate(derived, self->index, NULL);
    }
    return true;
}

static bool read_name(Derived *self, const Entry *entry, GHashTable *taken, GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    if (strchr(entry->key, '[') || self->count == MAX_DERIVED) {
        return refuse(error, entry->place, "[derived] takes one name a line, and at most %d lines",
                      MAX_DERIVED);
    }
    if (!declaration_expand(entry, 1, names, error) ||
        !declaration_claim(names->pdata[0], entry->place, taken, error)) {
        return false;
    }
    self->lines[self->count].place = entry->place;
    self->names[self->count++] = g_strdup(names->pdata[0]);
    return true;
}

bool derived_read(Derived *self, const Document *document, const Prior *prior, const Space *space,
                  const Outputs *outputs, const Vocabulary *vocabulary, GHashTable *taken,
                  GError **error) {
    g_autoptr(GPtrArray) entries = document_section(document, "derived");
    *self = (Derived){.names = g_new0(char *, entries->len + 1),
                      .lines = g_new0(DerivedLine, entries->len + 1),
                      .prior = prior,
                      .space = space,
                      .outputs = outputs->model_count};
    for (guint i = 0; i < entries->len; i++) {
        if (!read_name(self, entries->pdata[i], taken, error)) {
            return false;
        }
    }
    self->values = g_new0(double, first_line(self) + self->count);
    memcpy(self->values, prior->fixed, prior->model_count * sizeof(double));
    g_autofree const char **names = g_new(const char *, first_line(self) + self->count);
    memcpy(names, prior->model_names, prior->model_count * sizeof *names);
    memcpy(names + first_design(self), space->names, space->count * sizeof *names);
    memcpy(names + first_output(self), outputs->model_names, self->outputs * sizeof *names);
    memcpy(names + first_line(self), self->names, self->count * sizeof *names);
    for (guint i = 0; i < entries->len; i++) {
        const Reader reader = {self, i, &self->lines[i], vocabulary, names};
        if (!read_line(&reader, ((const Entry *)entries->pdata[i])->value, error)) {
            return false;
        }
    }
    return true;
}

void derived_clear(Derived *self) {
    for (DerivedLine *line = self->lines; line && line < self->lines + self->count; line++) {
        for (size_t i = 0; line->at && i <= self->space->count; i++) {
            expression_free(line->at[i]);
        }
        expression_free(line->expression);
        g_free(line->at);
        g_free(line->at_text);
    }
    g_strfreev(self->names);
    g_free(self->lines);
    g_free(self->values);
}

static bool reads_line(const Derived *self, const DerivedLine *line, size_t other) {
    bool reads = expression_uses(line->expression, first_line(self) + other);
    for (size_t i = 0; i <= self->space->count; i++) {
        reads |= line->at[i] && expression_uses(line->at[i], first_line(self) + other);
    }
    return reads;
}

bool *derived_needed(const Derived *self, const bool *wanted) {
    bool *needed = g_new0(bool, self->count + 1);
    for (size_t line = self->count; line-- > 0;) {
        needed[line] |= !wanted || wanted[line];
        for (size_t other = 0; wanted && needed[line] && other < line; other++) {
            needed[other] |= reads_line(self, &self->lines[line], other);
        }
    }
    return needed;
}

void derived_load(Derived *self, const double *parameters, const double *lines) {
    prior_complete(self->prior, parameters, 1, self->values);
    memcpy(self->values + first_line(self), lines, self->count * sizeof(double));
}

static double design_value(const Derived *self, const DerivedLine *line, size_t variable) {
    return line->at[variable] ? expression_evaluate(line->at[variable])
                              : self->space->variables[variable].low;
}

bool derived_design(Derived *self, size_t line, double *design, size_t *step) {
    const DerivedLine *own = &self->lines[line];
    bool usable = true;
    for (size_t i = 0; i < self->space->count; i++) {
        design[i] = design_value(self, own, i);
        usable &= own->design_varies ? isfinite(design[i]) != 0 : !isnan(design[i]);
    }
    if (own->at[self->space->count]) {
        const double value = expression_evaluate(own->at[self->space->count]);
        usable &= is_step(value);
        *step = usable ? (size_t)value : 1;
    }
    return usable;
}

/* Whether the expression has this value whatever stands in place of the NaN at `unknown`. */
static bool ignores(Expression *expression, double *unknown, double value) {
    static const double TRIED[] = {-INFINITY, 0, 1, INFINITY};
    bool same = true;
    for (size_t i = 0; i < G_N_ELEMENTS(TRIED); i++) {
        *unknown = TRIED[i];
        same &= expression_evaluate(expression) == value;
    }
    *unknown = NAN;
    return same;
}

double derived_evaluate(Derived *self, size_t line, const double *outputs) {
    const DerivedLine *own = &self->lines[line];
    for (size_t i = 0; i < self->space->count; i++) {
        self->values[first_design(self) + i] = design_value(self, own, i);
    }
    if (outputs) {
        memcpy(self->values + first_output(self), outputs, self->outputs * sizeof(double));
    }
    const double value = expression_evaluate(own->expression);
    for (size_t i = first_design(self); i < first_line(self) + line; i++) {
        if (isnan(self->values[i]) && expression_uses(own->expression, i) &&
            !(own->branches && ignores(own->expression, &self->values[i], value))) {
            return NAN;
        }
    }
    return value;
}
