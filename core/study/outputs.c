#include "study/limit.h"
#include "study/output.h"
#include "study/special.h"
#include "study/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef enum { NORMAL, LOGNORMAL, STUDENT, POISSON, BINOMIAL, BERNOULLI } Kind;

static const Form forms[] = {
    [NORMAL] = {"normal", 1, {"sd"}},
    [LOGNORMAL] = {"lognormal", 1, {"sigma"}},
    [STUDENT] = {"student", 2, {"df", "scale"}},
    [POISSON] = {"poisson", 0, {NULL}},
    [BINOMIAL] = {"binomial", 1, {"n"}},
    [BERNOULLI] = {"bernoulli", 0, {NULL}},
};
static const boed_family families[] = {BOED_NORMAL,  BOED_NORMAL,   BOED_STUDENT,
                                       BOED_POISSON, BOED_BINOMIAL, BOED_BINOMIAL};
static const Grammar grammar = {"outputs",   "output", "noise family",     "y = normal(0.1)",
                                MAX_OUTPUTS, forms,    G_N_ELEMENTS(forms)};

/* `values` ends with one more slot: in y[3] = normal(0.1 * y), y is each output's own value. */
static size_t own_slot(const Outputs *self) {
    return self->parameters + self->designs + self->count;
}

static bool is_trials(const Output *output, const Argument *argument) {
    return output->family == BOED_BINOMIAL && argument == &output->shape;
}

static const char *requirement(const Output *output, const Argument *argument) {
    return is_trials(output, argument) ? "a positive whole number" : "positive";
}

/* Evaluates an argument, and says whether it is valid. */
static inline bool refresh(const Output *output, Argument *argument) {
    if (!argument->expression)
        return true;
    const double value = argument->value = expression_evaluate(argument->expression);
    if (!is_trials(output, argument))
        return value > 0 && value <= DBL_MAX;
    /* 0.1 * 30 is a hair above 3. */
    if (fabs(value - round(value)) <= 4 * DBL_EPSILON * value)
        argument->value = round(value);
    return value >= 0 && value <= MAX_WHOLE && argument->value == round(value);
}

static bool read_argument(Outputs *self, Output *output, Argument *argument,
                          const Declaration *line, size_t index, const char *const *names,
                          GError **error) {
    const size_t count = own_slot(self) + (line->stem != NULL);
    argument->name = line->form->arguments[index];
    argument->expression =
        expression_new(line->arguments[index], names, self->values, count, line->place, error);
    if (!argument->expression)
        return false;
    argument->varies = expression_uses_any(argument->expression, 0, self->parameters) ||
                       expression_uses_any(argument->expression, self->parameters + self->designs,
                                           self->count + 1);
    if (expression_uses_any(argument->expression, 0, count))
        return true;
    const bool valid = refresh(output, argument) && argument->value > 0;
    g_clear_pointer(&argument->expression, expression_free);
    return valid ||
           declaration_refuse(line, index, requirement(output, argument), argument->value, error);
}

static double student_asinh(double df, G_GNUC_UNUSED double unused, double score) {
    return asinh(student_value(df, score));
}

static bool read_output(Outputs *self, size_t index, const Declaration *line,
                        const char *const *names, GError **error) {
    Output *output = &self->each[index];
    const Kind kind = (Kind)line->form_index;
    *output = (Output){.family = families[kind], .logarithmic = kind == LOGNORMAL};
    if (kind == BERNOULLI)
        output->shape.value = 1;
    const bool has_shape = kind == STUDENT || kind == BINOMIAL;
    const bool has_scale = kind == STUDENT || output->family == BOED_NORMAL;
    if ((has_shape && !read_argument(self, output, &output->shape, line, 0, names, error)) ||
        (has_scale && !read_argument(self, output, &output->scale, line, has_shape, names, error)))
        return false;
    if (kind == STUDENT && !output->shape.expression)
        output->student = index > line->first ? curve_ref(self->each[line->first].student)
                                              : curve_new(student_asinh, output->shape.value, 0);
    return true;
}

bool outputs_read(Outputs *self, const Document *document, char **parameters, char **designs,
                  GHashTable *taken, GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &grammar, taken, error);
    if (!section)
        return false;
    self->count = section->names->len;
    self->names = g_strdupv((char **)section->names->pdata);
    self->each = g_new0(Output, self->count);
    self->parameters = g_strv_length(parameters);
    self->designs = g_strv_length(designs);
    self->values = g_new0(double, own_slot(self) + 1);
    g_autofree const char **names = g_new(const char *, own_slot(self) + 1);
    memcpy(names, parameters, self->parameters * sizeof *names);
    memcpy(names + self->parameters, designs, self->designs * sizeof *names);
    memcpy(names + self->parameters + self->designs, self->names, self->count * sizeof *names);
    for (guint i = 0; i < section->lines->len; i++) {
        const Declaration *line = section->lines->pdata[i];
        names[own_slot(self)] = line->stem;
        for (size_t j = 0; j < line->count; j++)
            if (!read_output(self, line->first + j, line, names, error))
                return false;
    }
    return true;
}

void outputs_clear(Outputs *self) {
    for (size_t i = 0; i < self->count; i++) {
        expression_free(self->each[i].scale.expression);
        expression_free(self->each[i].shape.expression);
        curve_unref(self->each[i].student);
    }
    g_strfreev(self->names);
    g_free(self->each);
    g_free(self->values);
    g_free(self->correlation);
    g_free(self->factor);
}

/* The prediction on the working scale, or something not finite if the family cannot have it. */
static inline double center_of(const Output *output, double value) {
    if (output->family == BOED_POISSON)
        return value >= 0 ? value : NAN;
    if (output->family == BOED_BINOMIAL) {
        /* Shares that add up to 1 can overshoot it by rounding. */
        const double chance = CLAMP(value, 0, 1);
        return fabs(value - chance) <= 4 * DBL_EPSILON ? chance : NAN;
    }
    return output->logarithmic ? log(value) : value;
}

/* Evaluates those of an output's arguments that vary between runs, or else those that do not.
 * Returns one that is invalid, if any. */
static inline const Argument *refresh_output(Output *output, bool varying) {
    if (output->scale.varies == varying && !refresh(output, &output->scale))
        return &output->scale;
    if (output->shape.varies == varying && !refresh(output, &output->shape))
        return &output->shape;
    return NULL;
}

static void load_design(Outputs *self, const double *design) {
    memcpy(self->values + self->parameters, design, self->designs * sizeof *design);
}

static void load_run(Outputs *self, const double *parameters, const double *values) {
    memcpy(self->values, parameters, self->parameters * sizeof *values);
    memcpy(self->values + self->parameters + self->designs, values, self->count * sizeof *values);
}

size_t outputs_predict(Outputs *self, const double *parameters, const double *design,
                       const double *values, size_t count, boed_prediction *predictions) {
    const size_t outputs = self->count;
    bool possible = true, varies = false;
    load_design(self, design);
    for (size_t k = 0; k < outputs; k++) {
        possible &= !refresh_output(&self->each[k], false);
        varies |= self->each[k].scale.varies || self->each[k].shape.varies;
    }
    size_t failed = 0;
    for (size_t i = 0; i < count; i++, values += outputs, predictions += outputs) {
        if (varies)
            load_run(self, parameters + i * self->parameters, values);
        bool valid = possible;
        for (size_t k = 0; valid && k < outputs; k++) {
            Output *output = &self->each[k];
            if (varies) {
                self->values[own_slot(self)] = values[k];
                valid = !refresh_output(output, true);
            }
            const double center = center_of(output, values[k]);
            predictions[k] = (boed_prediction){center, output->scale.value, output->shape.value};
            valid &= isfinite(center) != 0;
        }
        for (size_t k = 0; !valid && k < outputs; k++)
            predictions[k] = (boed_prediction){.center = NAN};
        failed += !valid;
    }
    return failed;
}

static char *describe_argument(const Outputs *self, size_t index, const Argument *argument) {
    return g_strdup_printf("the %s of %s's noise is %s, but must be %s", argument->name,
                           self->names[index],
                           isnan(argument->value) ? "NaN" : number_text(argument->value).text,
                           requirement(&self->each[index], argument));
}

char *outputs_why_failed(Outputs *self, const double *parameters, const double *design,
                         const double *values) {
    for (size_t k = 0; k < self->count; k++)
        if (!isfinite(values[k]))
            return g_strdup_printf("%s is %s", self->names[k],
                                   isnan(values[k]) ? "NaN" : "infinite");
    load_design(self, design);
    load_run(self, parameters, values);
    for (size_t k = 0; k < self->count; k++) {
        Output *output = &self->each[k];
        if (!isfinite(center_of(output, values[k])))
            return g_strdup_printf("%s is %s, but %s", self->names[k], number_text(values[k]).text,
                                   output->logarithmic ? "lognormal noise needs a positive value"
                                   : output->family == BOED_POISSON
                                       ? "a mean count cannot be negative"
                                       : "the model must give a probability, from 0 to 1");
        self->values[own_slot(self)] = values[k];
        for (int varying = 0; varying < 2; varying++) {
            const Argument *invalid = refresh_output(output, varying);
            if (invalid)
                return describe_argument(self, k, invalid);
        }
    }
    return g_strdup("the run failed");
}

static bool check_value(const Output *output, const char *name, double value, const char *place,
                        GError **error) {
    const bool counted = output->family == BOED_POISSON || output->family == BOED_BINOMIAL;
    if (isinf(value))
        return refuse(error, place, "%s must be finite", name);
    if (output->logarithmic && value <= 0)
        return refuse(error, place, "%s is %s, but with lognormal noise it must be positive", name,
                      number_text(value).text);
    if (counted && (value < 0 || value != floor(value)))
        return refuse(error, place, "%s is %s, but a count must be a whole number and not negative",
                      name, number_text(value).text);
    if (output->family == BOED_BINOMIAL && !output->shape.varies && value > output->shape.value)
        return refuse(error, place, "%s is %s, but cannot exceed the number of trials, %s", name,
                      number_text(value).text, number_text(output->shape.value).text);
    return true;
}

bool outputs_check(Outputs *self, const double *design, const double *observed, const char *place,
                   GError **error) {
    load_design(self, design);
    for (size_t k = 0; k < self->count; k++) {
        const Argument *invalid = refresh_output(&self->each[k], false);
        if (invalid) {
            g_autofree char *cause = describe_argument(self, k, invalid);
            return refuse(error, place, "at this design %s", cause);
        }
        if (!isnan(observed[k]) &&
            !check_value(&self->each[k], self->names[k], observed[k], place, error))
            return false;
    }
    return true;
}

bool outputs_is_logarithmic(const Outputs *self, size_t output) {
    return self->each[output].logarithmic;
}

boed_family outputs_family(const Outputs *self, size_t output) {
    return self->each[output].family;
}
