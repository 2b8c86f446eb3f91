#include "probability/prediction.h"

#include "base/number.h"

#include <string.h>

/* The prediction on the working scale, or something not finite if the family cannot have it. */
static inline double center_of(const Output *output, double value) {
    if (output->family == BOED_POISSON) {
        return value >= 0 ? value : NAN;
    }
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
    if (output->scale.varies == varying && !argument_refresh(output, &output->scale)) {
        return &output->scale;
    }
    if (output->shape.varies == varying && !argument_refresh(output, &output->shape)) {
        return &output->shape;
    }
    return NULL;
}

static void load_design(Outputs *self, const double *design) {
    memcpy(self->values + self->parameters, design, self->designs * sizeof *design);
}

static void load_run(Outputs *self, const double *parameters, const double *values) {
    memcpy(self->values, parameters, self->parameters * sizeof *values);
    memcpy(self->values + self->parameters + self->designs, values,
           self->model_count * sizeof *values);
}

/* The first of a run's values that is not finite, or model_count. */
static size_t first_unknown(const Outputs *self, const double *values) {
    size_t k = 0;
    while (k < self->model_count && isfinite(values[k])) {
        k++;
    }
    return k;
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
    for (size_t i = 0; i < count; i++, values += self->model_count, predictions += outputs) {
        if (varies) {
            load_run(self, parameters + i * self->parameters, values);
        }
        bool valid = possible && (outputs == self->model_count ||
                                  first_unknown(self, values) == self->model_count);
        for (size_t k = 0; valid && k < outputs; k++) {
            Output *output = &self->each[k];
            const double value = values[output->position];
            if (varies) {
                self->values[own_slot(self)] = value;
                valid = !refresh_output(output, true);
            }
            const double center = center_of(output, value);
            predictions[k] = (boed_prediction){center, output->scale.value, output->shape.value};
            valid &= isfinite(center) != 0;
        }
        for (size_t k = 0; !valid && k < outputs; k++) {
            predictions[k] = (boed_prediction){.center = NAN};
        }
        failed += !valid;
    }
    return failed;
}

static char *describe_argument(const Outputs *self, size_t index, const Argument *argument) {
    const char *bad_index = expression_bad_index(argument->expression);
    if (bad_index) {
        return g_strdup_printf("in %s's noise, %s", self->names[index], bad_index);
    }
    return g_strdup_printf("the %s of %s's noise is %s, but must be %s", argument->name,
                           self->names[index],
                           isnan(argument->value) ? "NaN" : number_text(argument->value).text,
                           argument_requirement(&self->each[index], argument));
}

char *outputs_why_failed(Outputs *self, const double *parameters, const double *design,
                         const double *values) {
    const size_t unknown = first_unknown(self, values);
    if (unknown < self->model_count) {
        return g_strdup_printf("%s is %s", self->model_names[unknown],
                               isnan(values[unknown]) ? "NaN" : "infinite");
    }
    load_design(self, design);
    load_run(self, parameters, values);
    for (size_t k = 0; k < self->count; k++) {
        Output *output = &self->each[k];
        const double value = values[output->position];
        if (!isfinite(center_of(output, value))) {
            return g_strdup_printf("%s is %s, but %s", self->names[k], number_text(value).text,
                                   output->logarithmic ? "lognormal noise needs a positive value"
                                   : output->family == BOED_POISSON
                                       ? "a mean count cannot be negative"
                                       : "the model must give a probability, from 0 to 1");
        }
        self->values[own_slot(self)] = value;
        for (int varying = 0; varying < 2; varying++) {
            const Argument *invalid = refresh_output(output, varying);
            if (invalid) {
                return describe_argument(self, k, invalid);
            }
        }
    }
    return g_strdup("the run failed");
}

static bool check_value(const Output *output, const char *name, double value, const char *place,
                        GError **error) {
    const bool counted = output_is_count(output);
    if (isinf(value)) {
        return refuse(error, place, "%s must be finite", name);
    }
    if (output->logarithmic && value <= 0) {
        return refuse(error, place, "%s is %s, but with lognormal noise it must be positive", name,
                      number_text(value).text);
    }
    if (counted && (value < 0 || value != floor(value))) {
        return refuse(error, place, "%s is %s, but a count must be a whole number and not negative",
                      name, number_text(value).text);
    }
    if (output->family == BOED_BINOMIAL && !output->shape.varies && value > output->shape.value) {
        return refuse(error, place, "%s is %s, but cannot exceed the number of trials, %s", name,
                      number_text(value).text, number_text(output->shape.value).text);
    }
    return true;
}

bool outputs_check_sides(const Outputs *self, const boed_side *sides, const char *place,
                         GError **error) {
    const size_t count = self->correlation ? self->count : 0;
    g_autofree bool *seen = g_new0(bool, count + 1);
    g_autofree size_t *linked = g_new(size_t, count + 1);
    for (size_t first = 0; first < count; first++) {
        if (seen[first] || sides[first] == BOED_EXACT) {
            continue;
        }
        size_t size = 1, censored[3] = {first}, found = 1;
        seen[linked[0] = first] = true;
        for (size_t i = 0; i < size; i++) {
            for (size_t k = 0; k < count; k++) {
                if (seen[k] || self->correlation[linked[i] * count + k] == 0) {
                    continue;
                }
                seen[linked[size++] = k] = true;
                censored[found] = k;
                found += sides[k] != BOED_EXACT;
                if (found == G_N_ELEMENTS(censored)) {
                    return refuse(error, place,
                                  "%s, %s and %s are all censored, and [correlations] links their "
                                  "noise. boed can "
                                  "allow for two such outputs, but no more; remove a correlation",
                                  self->names[first], self->names[censored[1]], self->names[k]);
                }
            }
        }
    }
    return true;
}

static bool check_output(Outputs *self, size_t output, double value, const char *place,
                         GError **error) {
    const Argument *invalid = refresh_output(&self->each[output], false);
    if (invalid) {
        g_autofree char *cause = describe_argument(self, output, invalid);
        return refuse(error, place, "at this design %s", cause);
    }
    return isnan(value) ||
           check_value(&self->each[output], self->names[output], value, place, error);
}

bool outputs_check_one(Outputs *self, size_t output, const double *design, double value,
                       const char *place, GError **error) {
    load_design(self, design);
    return check_output(self, output, value, place, error);
}

bool outputs_check(Outputs *self, const double *design, const double *observed, const char *place,
                   GError **error) {
    load_design(self, design);
    for (size_t k = 0; k < self->count; k++) {
        if (!check_output(self, k, observed[k], place, error)) {
            return false;
        }
    }
    return true;
}
