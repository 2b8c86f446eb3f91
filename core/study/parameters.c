#include "study/parameters.h"

#include "base/limit.h"
#include "expression/expression.h"

#include <math.h>

enum { FIXED = PRIOR_BETA + 1 };

static const Form forms[] = {
    [PRIOR_NORMAL] = {"normal", 2, {"mean", "sd"}},
    [PRIOR_LOGNORMAL] = {"lognormal", 2, {"mu", "sigma"}},
    [PRIOR_UNIFORM] = {"uniform", 2, {"low", "high"}},
    [PRIOR_LOGUNIFORM] = {"loguniform", 2, {"low", "high"}},
    [PRIOR_TRUNCNORMAL] = {"truncnormal", 4, {"mean", "sd", "low", "high"}},
    [PRIOR_GAMMA] = {"gamma", 2, {"shape", "scale"}},
    [PRIOR_BETA] = {"beta", 2, {"a", "b"}},
    [FIXED] = {"fixed", 1, {"value"}},
};
static const Grammar grammar = {"parameters",       "parameter",    "prior",
                                "u = normal(0, 1)", MAX_PARAMETERS, forms,
                                G_N_ELEMENTS(forms)};

static bool read_arguments(const Declaration *line, double *values, GError **error) {
    for (size_t i = 0; i < line->form->count; i++) {
        const char *text = line->arguments[i];
        const bool is_limit = line->form_index == PRIOR_TRUNCNORMAL && i >= 2;
        if (!(is_limit && declaration_is_infinite(text, &values[i])) &&
            !expression_constant(text, line->place, &values[i], error)) {
            return false;
        }
    }
    return true;
}

static bool check_shape(const Declaration *line, const double *values, size_t index,
                        GError **error) {
    return declaration_positive(line, values, index, error) &&
           ((values[index] >= 1e-6 && values[index] <= 1e15) ||
            declaration_refuse(line, index, "between 1e-6 and 1e15", values[index], error));
}

static bool check_arguments(const Declaration *line, const double *values, GError **error) {
    switch ((PriorFamily)line->form_index) {
    case PRIOR_NORMAL:
        return declaration_positive(line, values, 1, error);
    case PRIOR_LOGNORMAL:
        return declaration_positive(line, values, 1, error) &&
               (fabs(values[0]) < 700 ||
                declaration_refuse(line, 0, "the logarithm of the median", values[0], error));
    case PRIOR_UNIFORM:
        return declaration_ordered(line, values, 0, error);
    case PRIOR_LOGUNIFORM:
        return declaration_positive(line, values, 0, error) &&
               declaration_ordered(line, values, 0, error);
    case PRIOR_TRUNCNORMAL:
        return declaration_positive(line, values, 1, error) &&
               declaration_ordered(line, values, 2, error) &&
               (fmax(values[2] - values[0], values[0] - values[3]) <= 1e4 * values[1] ||
                declaration_refuse(line, 0, "within 10000 sd of the limits", values[0], error));
    case PRIOR_GAMMA:
        return check_shape(line, values, 0, error) && declaration_positive(line, values, 1, error);
    case PRIOR_BETA:
        return check_shape(line, values, 0, error) && check_shape(line, values, 1, error);
    }
    return false;
}

bool prior_read(Prior *self, const Document *document, GHashTable *taken, GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &grammar, taken, error);
    if (!section) {
        return false;
    }
    prior_init(self, (char **)section->names->pdata);
    for (guint i = 0; i < section->lines->len; i++) {
        const Declaration *line = section->lines->pdata[i];
        double values[4] = {0};
        if (!read_arguments(line, values, error)) {
            return false;
        }
        if (line->form_index == FIXED) {
            prior_fix(self, line->first, line->count, values[0]);
        } else if (check_arguments(line, values, error)) {
            prior_set(self, line->first, line->count, (PriorFamily)line->form_index, values);
        } else {
            return false;
        }
    }
    const Declaration *last = section->lines->pdata[section->lines->len - 1];
    return self->count > 0 || refuse(error, last->place,
                                     "every parameter is fixed(), so there is nothing to learn; "
                                     "give one a prior, as in '%s'",
                                     grammar.example);
}

bool prior_check_unknown(const Prior *self, const char *name, const char *place, GError **error) {
    const size_t index =
        name_index(name, (const char *const *)self->model_names, self->model_count);
    return index == self->model_count || isnan(self->fixed[index]) ||
           refuse(error, place,
                  "%s is fixed(), and so is known; give it a prior, or leave it out here", name);
}
