#include "study/variable.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/expression.h"
#include "expression/syntax.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const Form forms[] = {
    [VARIABLE_RANGE] = {"range", 2, {"low", "high", "step"}},
    [VARIABLE_LOGRANGE] = {"logrange", 2, {"low", "high"}},
    [VARIABLE_INTEGER] = {"integer", 2, {"low", "high"}},
    [VARIABLE_CHOICE] = {"choice", ANY_COUNT, {NULL}},
    [VARIABLE_FIXED] = {"fixed", 1, {"value"}},
};
const Grammar DESIGN_GRAMMAR = {"design",           "design variable", "design type",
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

static bool read_names(Variable *self, const Declaration *line, GError **error) {
    if (line->form_index == VARIABLE_FIXED) {
        return refuse(error, line->place,
                      "fixed() takes a number. To hold a variable at a named level, keep its "
                      "choice(...) and add a constraint to [study], such as metal == Pt");
    }
    Levels *named = levels_read(line, error);
    if (named) {
        *self = (Variable){.type = VARIABLE_CHOICE,
                           .low = 1,
                           .high = (double)named->count,
                           .levels = named->count,
                           .choices = g_new(double, named->count),
                           .named = named};
        for (size_t i = 0; i < named->count; i++) {
            self->choices[i] = (double)i + 1;
        }
    }
    return named != NULL;
}

bool variable_read(Variable *self, const Declaration *line, GError **error) {
    const size_t count = g_strv_length(line->arguments);
    if (count * line->count > MAX_ROWS) {
        return refuse(error, line->place, "the line is over the limit of %d choices", MAX_ROWS);
    }
    const bool listed = line->form_index == VARIABLE_CHOICE || line->form_index == VARIABLE_FIXED;
    if (listed && levels_are_named(line)) {
        return read_names(self, line, error);
    }
    g_autofree double *values = g_new0(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        if (!expression_constant(line->arguments[i], line->place, &values[i], error)) {
            if (line->form_index == VARIABLE_CHOICE && error && *error) {
                g_autoptr(GError) cause = g_steal_pointer(error);
                refuse(error, NULL, "%s. If it is a level's name, put it in quotes",
                       cause->message);
            }
            return false;
        }
    }
    *self = (Variable){.type = (VariableType)line->form_index, .low = values[0], .high = values[1]};
    if (listed) {
        self->written = g_memdup2(values, count * sizeof *values);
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

void variable_clear(Variable *self) {
    g_free(self->choices);
    g_free(self->written);
    levels_free(self->named);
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
double variable_slack(const Variable *self, double value) {
    const double of_step = self->step > 0 ? 1e-9 * self->step / self->divisor : 0;
    return self->type == VARIABLE_INTEGER ? 0 : 1e-14 * fabs(value) + of_step;
}

bool variable_contains(const Variable *self, double value) {
    const double slack = variable_slack(self, value);
    if (!isfinite(value)) {
        return false;
    }
    if (self->type == VARIABLE_FIXED) {
        return true;
    }
    if (self->levels) {
        return fabs(value - level_value(self, nearest_level(self, value))) <= slack;
    }
    return value >= self->low - slack && value <= self->high + slack;
}

ValueText variable_text(const Variable *self, double value) {
    ValueText text;
    const bool named = self->named && variable_contains(self, value);
    g_strlcpy(text.text,
              named ? self->named->names[nearest_level(self, value)] : number_text(value).text,
              sizeof text.text);
    return text;
}

bool variable_reads_infinity(const Variable *self, const char *text) {
    return self->takes_infinity &&
           g_regex_match_simple("^\\s*\\+?(inf|infinity|∞)\\s*$", text, G_REGEX_CASELESS, 0);
}

bool variable_parse(const Variable *self, const char *name, const char *text, const char *place,
                    double *value, GError **error) {
    if (!self->named) {
        *value = INFINITY;
        g_autofree char *valid = g_utf8_make_valid(text, -1);
        return variable_reads_infinity(self, valid) ||
               expression_constant(text, place, value, error);
    }
    g_autofree char *word = text_trim(g_utf8_make_valid(text, -1));
    const size_t length = quoted_scan(word);
    g_autofree char *inside =
        length > 0 && !word[length] ? g_strndup(word + 1, length - 2) : g_strdup(word);
    const size_t number = levels_find(self->named, word);
    *value = (double)(number ? number : levels_find(self->named, inside));
    return *value > 0 || levels_refuse(self->named, name, inside, place, error);
}

double variable_default(const Variable *self) {
    return self->type == VARIABLE_FIXED ? self->low : NAN;
}
