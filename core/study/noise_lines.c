#include "study/noise_lines.h"

#include "base/limit.h"
#include "base/number.h"
#include "probability/gamma_ratio.h"

#include <math.h>
#include <string.h>

typedef enum {
    NORMAL,
    LOGNORMAL,
    STUDENT,
    POISSON,
    BINOMIAL,
    BERNOULLI,
    UNMEASURED,
    CENSORED
} Kind;

static const Form forms[] = {
    [NORMAL] = {"normal", 1, {"sd"}},
    [LOGNORMAL] = {"lognormal", 1, {"sigma"}},
    [STUDENT] = {"student", 2, {"df", "scale"}},
    [POISSON] = {"poisson", 0, {NULL}},
    [BINOMIAL] = {"binomial", 1, {"n"}},
    [BERNOULLI] = {"bernoulli", 0, {NULL}},
    [UNMEASURED] = {"unmeasured", 0, {NULL}},
    [CENSORED] = {"censored", 3, {"noise", "low", "high"}},
};
static const boed_family families[] = {BOED_NORMAL,  BOED_NORMAL,   BOED_STUDENT,
                                       BOED_POISSON, BOED_BINOMIAL, BOED_BINOMIAL};
static const Grammar grammar = {"outputs",   "output", "noise family",     "y = normal(0.1)",
                                MAX_OUTPUTS, forms,    G_N_ELEMENTS(forms)};

/* What a noise argument may name. */
typedef struct {
    const char **names; /* In step with the outputs' `values`. */
    const Vocabulary *vocabulary;
} Scope;

static bool read_argument(Outputs *self, Output *output, Argument *argument,
                          const Declaration *line, size_t index, const Scope *scope,
                          GError **error) {
    const size_t count = own_slot(self) + (line->stem != NULL);
    argument->name = line->form->arguments[index];
    argument->expression =
        expression_new_with(scope->vocabulary, line->arguments[index], scope->names, self->values,
                            count, line->place, error);
    if (!argument->expression) {
        return false;
    }
    argument->varies = expression_uses_any(argument->expression, 0, self->parameters) ||
                       expression_uses_any(argument->expression, self->parameters + self->designs,
                                           self->model_count) ||
                       expression_uses(argument->expression, own_slot(self));
    if (argument->varies ||
        expression_uses_any(argument->expression, self->parameters, self->designs)) {
        return true;
    }
    const bool valid = argument_refresh(output, argument) && argument->value > 0;
    g_clear_pointer(&argument->expression, expression_free);
    return valid || declaration_refuse(line, index, argument_requirement(output, argument),
                                       argument->value, error);
}

static double student_asinh(double df, G_GNUC_UNUSED double unused, double score) {
    return asinh(student_value(df, score));
}

/* Adds the output at this position among the model's. */
static bool read_output(Outputs *self, size_t position, const Declaration *line, const Scope *scope,
                        GError **error) {
    self->names[self->count] = g_strdup(self->model_names[position]);
    Output *output = &self->each[self->count++];
    const Kind kind = (Kind)line->form_index;
    *output =
        (Output){.position = position, .family = families[kind], .logarithmic = kind == LOGNORMAL};
    if (kind == BERNOULLI) {
        output->shape.value = 1;
    }
    const bool has_shape = kind == STUDENT || kind == BINOMIAL;
    const bool has_scale = kind == STUDENT || output->family == BOED_NORMAL;
    if ((has_shape && !read_argument(self, output, &output->shape, line, 0, scope, error)) ||
        (has_scale &&
         !read_argument(self, output, &output->scale, line, has_shape, scope, error))) {
        return false;
    }
    if (kind == STUDENT && !output->shape.expression) {
        output->student = position > line->first
                              ? interpolant_ref(output[-1].student)
                              : interpolant_new(student_asinh, output->shape.value, 0);
    }
    return true;
}

static bool read_limit(Outputs *self, const char *text, const char *place, const Scope *scope,
                       double *limit, GError **error) {
    if (declaration_is_infinite(text, limit)) {
        return true;
    }
    g_autoptr(Expression) expression = expression_new_with(
        scope->vocabulary, text, scope->names, self->values, own_slot(self), place, error);
    if (!expression) {
        return false;
    }
    *limit = expression_evaluate(expression);
    return (isfinite(*limit) &&
            !expression_uses_any(expression, 0, own_slot(self) - self->fixed)) ||
           refuse(error, place,
                  "in censored, a limit must be a constant or inf, and '%s' is not. A row of data "
                  "can have a limit of its own, as in <0.5",
                  excerpt(text).text);
}

static bool set_limits(Output *output, double low, double high, const char *place, GError **error) {
    if (!(low < high)) {
        return refuse(error, place, "in censored, low must be below high, but they are %s and %s",
                      number_text(low).text, number_text(high).text);
    }
    const bool counted = output_is_count(output);
    if (counted && (low != floor(low) || high != floor(high))) {
        return refuse(error, place, "in censored, the limits of a count must be whole numbers");
    }
    if ((counted || output->logarithmic) && high <= 0) {
        return refuse(error, place, "in censored, high must be positive for this noise, but is %s",
                      number_text(high).text);
    }
    /* Nothing can fall below such a limit. */
    output->low = (counted && low < 0) || (output->logarithmic && low <= 0) ? -INFINITY : low;
    output->high = high;
    output->working_low = output->logarithmic ? log(fmax(low, 0)) : output->low;
    output->working_high = output->logarithmic ? log(high) : high;
    return true;
}

static bool read_line(Outputs *self, Declaration *line, const Scope *scope, GError **error) {
    double low = -INFINITY, high = INFINITY;
    if (line->form_index == CENSORED) {
        g_auto(GStrv) limits = NULL;
        if (!declaration_unwrap(line, &grammar, &limits, error) ||
            !read_limit(self, limits[0], line->place, scope, &low, error) ||
            !read_limit(self, limits[1], line->place, scope, &high, error)) {
            return false;
        }
        if (line->form_index == CENSORED || line->form_index == UNMEASURED) {
            return refuse(error, line->place,
                          "censored takes plain noise, as in censored(normal(0.1), 0.5, inf)");
        }
    }
    for (size_t j = 0; line->form_index != UNMEASURED && j < line->count; j++) {
        Output *output = &self->each[self->count];
        if (!read_output(self, line->first + j, line, scope, error) ||
            !set_limits(output, low, high, line->place, error)) {
            return false;
        }
        self->censored |= isfinite(output->low) || isfinite(output->high);
    }
    return true;
}

bool outputs_read(Outputs *self, const Document *document, const Prior *prior, char **designs,
                  const Vocabulary *vocabulary, GHashTable *taken, GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &grammar, taken, error);
    if (!section) {
        return false;
    }
    self->model_count = section->names->len;
    self->model_names = g_strdupv((char **)section->names->pdata);
    self->names = g_new0(char *, self->model_count + 1);
    self->each = g_new0(Output, self->model_count);
    self->parameters = prior->count;
    self->fixed = prior->model_count - prior->count;
    self->designs = g_strv_length(designs);
    self->values = g_new0(double, own_slot(self) + 1);
    g_autofree const char **names = g_new(const char *, own_slot(self) + 1);
    memcpy(names, prior->names, self->parameters * sizeof *names);
    memcpy(names + self->parameters, designs, self->designs * sizeof *names);
    memcpy(names + self->parameters + self->designs, self->model_names,
           self->model_count * sizeof *names);
    for (size_t k = 0, slot = own_slot(self) - self->fixed; k < prior->model_count; k++) {
        if (!isnan(prior->fixed[k])) {
            names[slot] = prior->model_names[k];
            self->values[slot++] = prior->fixed[k];
        }
    }
    for (guint i = 0; i < section->lines->len; i++) {
        Declaration *line = section->lines->pdata[i];
        names[own_slot(self)] = line->stem;
        if (!read_line(self, line, &(Scope){names, vocabulary}, error)) {
            return false;
        }
    }
    const Declaration *first = section->lines->pdata[0];
    return self->count > 0 ||
           refuse(error, first->place,
                  "every output is unmeasured(), so no experiment can teach anything; give one its "
                  "noise, as in '%s'",
                  grammar.example);
}
