#include "study/prior.h"

#include "study/curve.h"
#include "study/expression.h"
#include "study/limit.h"
#include "study/special.h"
#include "study/truncated.h"

#include <float.h>
#include <math.h>

typedef enum { NORMAL, LOGNORMAL, UNIFORM, LOGUNIFORM, TRUNCNORMAL, GAMMA, BETA } Family;

static const Form forms[] = {
    [NORMAL] = {"normal", 2, {"mean", "sd"}},
    [LOGNORMAL] = {"lognormal", 2, {"mu", "sigma"}},
    [UNIFORM] = {"uniform", 2, {"low", "high"}},
    [LOGUNIFORM] = {"loguniform", 2, {"low", "high"}},
    [TRUNCNORMAL] = {"truncnormal", 4, {"mean", "sd", "low", "high"}},
    [GAMMA] = {"gamma", 2, {"shape", "scale"}},
    [BETA] = {"beta", 2, {"a", "b"}},
};
static const Grammar grammar = {"parameters",       "parameter",    "prior",
                                "u = normal(0, 1)", MAX_PARAMETERS, forms,
                                G_N_ELEMENTS(forms)};

struct Marginal {
    Family family;
    double a, b;  /* The first two arguments. */
    double width; /* Of a uniform prior; of a loguniform one's logarithm. */
    Curve *curve; /* Of fisher_value, for gamma and beta. */
    Truncated truncated;
};

static bool read_arguments(const Declaration *line, double *values, GError **error) {
    for (size_t i = 0; i < line->form->count; i++) {
        const char *text = line->arguments[i];
        const bool is_limit = line->form_index == TRUNCNORMAL && i >= 2;
        if (is_limit && g_regex_match_simple("^[+-]?inf(inity)?$", text, G_REGEX_CASELESS, 0)) {
            values[i] = *text == '-' ? -INFINITY : INFINITY;
        } else if (!expression_constant(text, line->place, &values[i], error)) {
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
    switch ((Family)line->form_index) {
    case NORMAL:
        return declaration_positive(line, values, 1, error);
    case LOGNORMAL:
        return declaration_positive(line, values, 1, error) &&
               (fabs(values[0]) < 700 ||
                declaration_refuse(line, 0, "the logarithm of the median", values[0], error));
    case UNIFORM:
        return declaration_ordered(line, values, 0, error);
    case LOGUNIFORM:
        return declaration_positive(line, values, 0, error) &&
               declaration_ordered(line, values, 0, error);
    case TRUNCNORMAL:
        return declaration_positive(line, values, 1, error) &&
               declaration_ordered(line, values, 2, error) &&
               (fmax(values[2] - values[0], values[0] - values[3]) <= 1e4 * values[1] ||
                declaration_refuse(line, 0, "within 10000 sd of the limits", values[0], error));
    case GAMMA:
        return check_shape(line, values, 0, error) && declaration_positive(line, values, 1, error);
    case BETA:
        return check_shape(line, values, 0, error) && check_shape(line, values, 1, error);
    }
    return false;
}

static Marginal marginal_new(Family family, const double *values) {
    Marginal self = {.family = family, .a = values[0], .b = values[1]};
    if (family == UNIFORM || family == LOGUNIFORM) {
        self.width = family == UNIFORM ? self.b - self.a : log(self.b) - log(self.a);
    }
    if (family == GAMMA || family == BETA) {
        self.curve = curve_new(fisher_value, self.a, family == BETA ? self.b : ENDLESS_SHAPE);
    }
    if (family == TRUNCNORMAL) {
        self.truncated = truncated_new(values[0], values[1], values[2], values[3]);
    }
    return self;
}

bool prior_read(Prior *self, const Document *document, GHashTable *taken, GError **error) {
    g_autoptr(Declarations) section = declarations_read(document, &grammar, taken, error);
    if (!section) {
        return false;
    }
    self->count = section->names->len;
    self->names = g_strdupv((char **)section->names->pdata);
    self->marginals = g_new0(Marginal, self->count);
    for (guint i = 0; i < section->lines->len; i++) {
        const Declaration *line = section->lines->pdata[i];
        double values[4] = {0};
        if (!read_arguments(line, values, error) || !check_arguments(line, values, error)) {
            return false;
        }
        Marginal *marginals = self->marginals + line->first;
        marginals[0] = marginal_new((Family)line->form_index, values);
        for (size_t j = 1; j < line->count; j++) {
            marginals[j] = marginals[0];
            curve_ref(marginals[j].curve);
        }
    }
    return true;
}

void prior_clear(Prior *self) {
    for (size_t i = 0; i < self->count; i++) {
        curve_unref(self->marginals[i].curve);
    }
    g_strfreev(self->names);
    g_free(self->marginals);
    g_free(self->correlation);
    g_free(self->factor);
}

/* A bounded prior is measured from its nearer end, which keeps both tails' digits. Gamma and beta
 * values stay strictly inside their range, so that a model may take their logarithms. */
static inline double marginal_value(const Marginal *self, double score) {
    switch (self->family) {
    case NORMAL:
        return self->a + self->b * score;
    case LOGNORMAL:
        return exp(self->a + self->b * score);
    case UNIFORM:
        return score < 0 ? self->a + self->width * normal_cdf(score)
                         : self->b - self->width * normal_cdf(-score);
    case LOGUNIFORM:
        return score < 0 ? self->a * exp(self->width * normal_cdf(score))
                         : self->b * exp(-self->width * normal_cdf(-score));
    case TRUNCNORMAL:
        return truncated_value(&self->truncated, score);
    case GAMMA: {
        const double value = self->a * self->b * exp(curve_value(self->curve, score));
        return value < DBL_MIN ? DBL_MIN : value;
    }
    case BETA: {
        const double value = self->a / (self->a + self->b * exp(-curve_value(self->curve, score)));
        return CLAMP(value, DBL_MIN, 1 - DBL_EPSILON / 2);
    }
    }
    return NAN;
}

double prior_value(const Prior *self, size_t parameter, double score) {
    return marginal_value(&self->marginals[parameter], score);
}

static inline double score_of(const Prior *self, const double *latents, size_t parameter) {
    if (!self->factor) {
        return latents[parameter];
    }
    double score = 0;
    for (size_t j = 0; j <= parameter; j++) {
        score += self->factor[parameter * self->count + j] * latents[j];
    }
    return score;
}

/* Both go from the last parameter to the first, so that they also work in place. */
void prior_scores(const Prior *self, const double *latents, double *scores) {
    for (size_t i = self->count; i-- > 0;) {
        scores[i] = score_of(self, latents, i);
    }
}

void prior_map(const Prior *self, const double *latents, size_t count, double *parameters) {
    for (size_t start = 0; start < count * self->count; start += self->count) {
        for (size_t i = self->count; i-- > 0;) {
            parameters[start + i] =
                marginal_value(&self->marginals[i], score_of(self, latents + start, i));
        }
    }
}

bool prior_is_logarithmic(const Prior *self, size_t parameter) {
    const Family family = self->marginals[parameter].family;
    return family == LOGNORMAL || family == LOGUNIFORM;
}
