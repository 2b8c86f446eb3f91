#include "study/space.h"

#include "base/limit.h"
#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const Form forms[] = {
    [VARIABLE_RANGE] = {"range", 2, {"low", "high", "step"}},
    [VARIABLE_LOGRANGE] = {"logrange", 2, {"low", "high"}},
    [VARIABLE_INTEGER] = {"integer", 2, {"low", "high"}},
    [VARIABLE_CHOICE] = {"choice", ANY_COUNT, {NULL}},
};
static const Grammar grammar = {"design",           "design variable", "design type",
                                "x = range(0, 1)",  MAX_DESIGNS,       forms,
                                G_N_ELEMENTS(forms)};

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static bool check_choices(const Declaration *line, double *values, size_t count, GError **error) {
    qsort(values, count, sizeof *values, compare_numbers);
    for (size_t i = 1; i < count; i++) {
        if (values[i] == values[i - 1]) {
            return refuse(error, line->place, "the choice %s is repeated",
                          number_text(values[i]).text);
        }
    }
    return true;
}

static bool check_integers(const Declaration *line, const double *values, GError **error) {
    for (size_t i = 0; i < 2; i++) {
        if (values[i] != floor(values[i]) || fabs(values[i]) > MAX_WHOLE) {
            return declaration_refuse(line, i, "a whole number up to 1e15", values[i], error);
        }
    }
    return values[0] == values[1] || declaration_ordered(line, values, 0, error);
}

static double level_value(const Variable *self, size_t level) {
    return self->choices ? self->choices[level]
                         : (self->first + (double)level * self->step) / self->divisor;
}

static bool is_whole(double value) {
    return fabs(value - round(value)) <= 1e-15 * fabs(value);
}

static bool read_step(Variable *self, const Declaration *line, const double *values,
                      GError **error) {
    const double step = values[2], largest = fmax(fabs(self->low), fabs(self->high));
    if (!declaration_positive(line, values, 2, error)) {
        return false;
    }
    if (step < 1e-12 * largest) {
        return declaration_refuse(line, 2, "at least 1e-12 of low and high", step, error);
    }
    const double steps = floor((self->high - self->low + 1e-14 * largest) / step);
    if (steps < 1) {
        return declaration_refuse(line, 2, "at most high - low", step, error);
    }
    self->first = self->low;
    self->step = step;
    self->divisor = 1;
    for (int decimals = 0; decimals <= 22 && largest * pow(10, decimals) < 1e14; decimals++) {
        const double divisor = pow(10, decimals);
        if (is_whole(self->low * divisor) && is_whole(step * divisor)) {
            self->first = round(self->low * divisor);
            self->step = round(step * divisor);
            self->divisor = divisor;
            break;
        }
    }
    self->levels = (size_t)steps + 1;
    self->low = level_value(self, 0);
    self->high = level_value(self, self->levels - 1);
    return true;
}

static bool variable_read(Variable *self, const Declaration *line, GError **error) {
    const size_t count = g_strv_length(line->arguments);
    if (count * line->count > MAX_ROWS) {
        return refuse(error, line->place, "the line is over the limit of %d choices", MAX_ROWS);
    }
    g_autofree double *values = g_new0(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        if (!expression_constant(line->arguments[i], line->place, &values[i], error)) {
            return false;
        }
    }
    *self = (Variable){.type = (VariableType)line->form_index, .low = values[0], .high = values[1]};
    if (self->type == VARIABLE_CHOICE) {
        if (!check_choices(line, values, count, error)) {
            return false;
        }
        self->high = values[count - 1];
        self->low = values[0];
        self->levels = count;
        self->choices = g_steal_pointer(&values);
        return true;
    }
    if (self->type == VARIABLE_INTEGER) {
        if (!check_integers(line, values, error)) {
            return false;
        }
        self->levels = (size_t)(self->high - self->low) + 1;
        self->first = self->low;
        self->step = self->divisor = 1;
        return true;
    }
    return (self->type == VARIABLE_RANGE || declaration_positive(line, values, 0, error)) &&
           declaration_ordered(line, values, 0, error) &&
           (count == 2 || read_step(self, line, values, error));
}

static bool read_rule(Space *self, const Entry *entry, Expression **rule, const char **place,
                      GError **error) {
    if (!entry) {
        return true;
    }
    *place = entry->place;
    *rule = expression_new(entry->value, (const char *const *)self->names, self->values,
                           self->count, entry->place, error);
    return *rule != NULL;
}

bool space_read(Space *self, const Document *document, GHashTable *taken, GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &grammar, taken, error);
    if (!section) {
        return false;
    }
    self->count = section->names->len;
    self->names = g_strdupv((char **)section->names->pdata);
    self->variables = g_new0(Variable, self->count);
    self->values = g_new0(double, self->count);
    for (guint i = 0; i < section->lines->len; i++) {
        const Declaration *line = section->lines->pdata[i];
        for (size_t j = 0; j < line->count; j++) {
            if (!variable_read(&self->variables[line->first + j], line, error)) {
                return false;
            }
        }
    }
    return read_rule(self, document_find(document, "study", "constraint"), &self->constraint,
                     &self->constraint_place, error) &&
           read_rule(self, document_find(document, "study", "cost"), &self->cost, &self->cost_place,
                     error);
}

void space_clear(Space *self) {
    for (size_t i = 0; i < self->count; i++) {
        g_free(self->variables[i].choices);
    }
    expression_free(self->constraint);
    expression_free(self->cost);
    g_strfreev(self->names);
    g_free(self->variables);
    g_free(self->values);
}

static size_t nearest_level(const Variable *self, double value) {
    size_t low = 0, high = self->levels - 1;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (value - level_value(self, middle) > level_value(self, middle + 1) - value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

double variable_value(const Variable *self, double coordinate) {
    const double levels = (double)self->levels, low = self->low, high = self->high;
    if (self->levels) {
        return level_value(self, (size_t)fmin(fmax(coordinate * levels, 0), levels - 1));
    }
    if (coordinate == 0 || coordinate == 1) {
        return coordinate == 0 ? low : high;
    }
    const double value = self->type == VARIABLE_RANGE
                             ? low + coordinate * (high - low)
                             : exp(log(low) + coordinate * (log(high) - log(low)));
    /* Rounding must not carry a point of the cube outside the range. */
    return coordinate > 0 && coordinate < 1 ? CLAMP(value, low, high) : value;
}

double variable_coordinate(const Variable *self, double value) {
    if (self->levels) {
        return ((double)nearest_level(self, value) + 0.5) / (double)self->levels;
    }
    if (self->type == VARIABLE_RANGE) {
        return (value - self->low) / (self->high - self->low);
    }
    return (log(value) - log(self->low)) / (log(self->high) - log(self->low));
}

/* A spreadsheet keeps 15 digits, so its 1/3 is not quite the study's, nor its sum of many steps. */
static double rounding_slack(const Variable *self, double value) {
    const double of_step = self->step > 0 ? 1e-9 * self->step / self->divisor : 0;
    return self->type == VARIABLE_INTEGER ? 0 : 1e-14 * fabs(value) + of_step;
}

bool variable_contains(const Variable *self, double value) {
    const double slack = rounding_slack(self, value);
    if (!isfinite(value)) {
        return false;
    }
    if (self->levels) {
        return fabs(value - level_value(self, nearest_level(self, value))) <= slack;
    }
    return value >= self->low - slack && value <= self->high + slack;
}

bool space_same(const Space *self, const double *one, const double *other, double tolerance) {
    for (size_t i = 0; i < self->count; i++) {
        const Variable *variable = &self->variables[i];
        if (fabs(one[i] - other[i]) > rounding_slack(variable, one[i]) &&
            (variable->levels || !(fabs(variable_coordinate(variable, one[i]) -
                                        variable_coordinate(variable, other[i])) <= tolerance))) {
            return false;
        }
    }
    return true;
}

static double rule_value(Space *self, Expression *rule, const double *design) {
    if (!rule) {
        return 1;
    }
    memmove(self->values, design, self->count * sizeof *design);
    return expression_evaluate(rule);
}

bool space_allows(Space *self, const double *design) {
    const double value = rule_value(self, self->constraint, design);
    return value != 0 && !isnan(value);
}

bool space_cost(Space *self, const double *design, double *cost, GError **error) {
    *cost = rule_value(self, self->cost, design);
    if (*cost > 0 && isfinite(*cost)) {
        return true;
    }
    g_autofree char *where = space_describe(self, design);
    return refuse(error, self->cost_place, "the cost must be positive and finite, but is %s at %s",
                  number_text(*cost).text, where);
}

char *space_describe(const Space *self, const double *design) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < self->count; i++) {
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", self->names[i],
                               number_text(design[i]).text);
    }
    return g_string_free(text, FALSE);
}
