#include "expression/functions.h"

#include "base/special.h"

#include <math.h>

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* It has the divisor's sign, as in Python, R and spreadsheets. */
static double modulo(double x, double divisor) {
    const double rest = fmod(x, divisor);
    return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

/* Unlike fmin and fmax, these pass a NaN on: it marks a failed run. */
static double least(const double *values, int count) {
    double result = values[0];
    for (int i = 1; i < count; i++) {
        if (values[i] < result || isnan(values[i])) {
            result = values[i];
        }
    }
    return result;
}

static double greatest(const double *values, int count) {
    double result = values[0];
    for (int i = 1; i < count; i++) {
        if (values[i] > result || isnan(values[i])) {
            result = values[i];
        }
    }
    return result;
}

static double sum(const double *values, int count) {
    double result = 0;
    for (int i = 0; i < count; i++) {
        result += values[i];
    }
    return result;
}

static double mean(const double *values, int count) {
    return sum(values, count) / count;
}

static const Function functions[] = {
    {"exp", .of_one = exp},          {"log", .of_one = log},      {"sqrt", .of_one = sqrt},
    {"abs", .of_one = fabs},         {"min", .of_many = least},   {"max", .of_many = greatest},
    {"sin", .of_one = sin},          {"cos", .of_one = cos},      {"tan", .of_one = tan},
    {"pow", .of_two = pow},          {"log10", .of_one = log10},  {"log2", .of_one = log2},
    {"ln", .of_one = log},           {"log1p", .of_one = log1p},  {"expm1", .of_one = expm1},
    {"cbrt", .of_one = cbrt},        {"asin", .of_one = asin},    {"acos", .of_one = acos},
    {"atan", .of_one = atan},        {"atan2", .of_two = atan2},  {"sinh", .of_one = sinh},
    {"cosh", .of_one = cosh},        {"tanh", .of_one = tanh},    {"asinh", .of_one = asinh},
    {"acosh", .of_one = acosh},      {"atanh", .of_one = atanh},  {"erf", .of_one = erf},
    {"erfc", .of_one = erfc},        {"gamma", .of_one = tgamma}, {"tgamma", .of_one = tgamma},
    {"lgamma", .of_one = log_gamma}, {"floor", .of_one = floor},  {"ceil", .of_one = ceil},
    {"round", .of_one = round},      {"rint", .of_one = rint},    {"trunc", .of_one = trunc},
    {"sign", .of_one = sign},        {"mod", .of_two = modulo},   {"hypot", .of_two = hypot},
    {"sum", .of_many = sum},         {"avg", .of_many = mean},
};

const Function *function_find(const char *name) {
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++) {
        if (g_ascii_strcasecmp(name, functions[i].name) == 0) {
            return &functions[i];
        }
    }
    return NULL;
}

bool function_refuse_unknown(const char *name, const char *place, GError **error) {
    const char *names[G_N_ELEMENTS(functions)];
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++) {
        names[i] = functions[i].name;
    }
    return refuse_unknown(error, place, "function", name, names, G_N_ELEMENTS(names));
}
