#include "probability/prior.h"

#include "base/special.h"
#include "probability/gamma_ratio.h"
#include "probability/interpolant.h"
#include "probability/truncated.h"

#include <float.h>
#include <math.h>

struct Marginal {
    PriorFamily family;
    double a, b;           /* The first two arguments. */
    double width;          /* Of a uniform prior; of a loguniform one's logarithm. */
    Interpolant *quantile; /* Of gamma_ratio_value, for gamma and beta. */
    Truncated truncated;
};

static Marginal marginal_new(PriorFamily family, const double *values) {
    Marginal self = {.family = family, .a = values[0], .b = values[1]};
    if (family == PRIOR_UNIFORM || family == PRIOR_LOGUNIFORM) {
        self.width = family == PRIOR_UNIFORM ? self.b - self.a : log(self.b) - log(self.a);
    }
    if (family == PRIOR_GAMMA || family == PRIOR_BETA) {
        self.quantile = interpolant_new(gamma_ratio_value, self.a,
                                        family == PRIOR_BETA ? self.b : ENDLESS_SHAPE);
    }
    if (family == PRIOR_TRUNCNORMAL) {
        self.truncated = truncated_new(values[0], values[1], values[2], values[3]);
    }
    return self;
}

void prior_init(Prior *self, char **names) {
    const size_t count = g_strv_length(names);
    *self = (Prior){.names = g_new0(char *, count + 1),
                    .marginals = g_new0(Marginal, count),
                    .model_count = count,
                    .model_names = g_strdupv(names),
                    .fixed = g_new0(double, count),
                    .positions = g_new0(size_t, count)};
}

void prior_set(Prior *self, size_t first, size_t count, PriorFamily family,
               const double *arguments) {
    Marginal *marginals = self->marginals + self->count;
    marginals[0] = marginal_new(family, arguments);
    for (size_t j = 1; j < count; j++) {
        marginals[j] = marginals[0];
        interpolant_ref(marginals[j].quantile);
    }
    for (size_t position = first; position < first + count; position++) {
        self->fixed[position] = NAN;
        self->names[self->count] = g_strdup(self->model_names[position]);
        self->positions[self->count++] = position;
    }
}

void prior_fix(Prior *self, size_t first, size_t count, double value) {
    for (size_t position = first; position < first + count; position++) {
        self->fixed[position] = value;
    }
}

void prior_complete(const Prior *self, const double *parameters, size_t count, double *inputs) {
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < self->model_count; k++) {
            *inputs++ = isnan(self->fixed[k]) ? *parameters++ : self->fixed[k];
        }
    }
}

void prior_clear(Prior *self) {
    for (size_t i = 0; i < self->count; i++) {
        interpolant_unref(self->marginals[i].quantile);
    }
    g_strfreev(self->names);
    g_free(self->marginals);
    g_free(self->correlation);
    g_free(self->factor);
    g_strfreev(self->model_names);
    g_free(self->fixed);
    g_free(self->positions);
}

/* A bounded prior is measured from its nearer end, which keeps both tails' digits. Gamma and beta
 * values stay strictly inside their range, so that a model may take their logarithms. */
static inline double marginal_value(const Marginal *self, double score) {
    switch (self->family) {
    case PRIOR_NORMAL:
        return self->a + self->b * score;
    case PRIOR_LOGNORMAL:
        return exp(self->a + self->b * score);
    case PRIOR_UNIFORM:
        return score < 0 ? self->a + self->width * normal_cdf(score)
                         : self->b - self->width * normal_cdf(-score);
    case PRIOR_LOGUNIFORM:
        return score < 0 ? self->a * exp(self->width * normal_cdf(score))
                         : self->b * exp(-self->width * normal_cdf(-score));
    case PRIOR_TRUNCNORMAL:
        return truncated_value(&self->truncated, score);
    case PRIOR_GAMMA: {
        const double value = self->a * self->b * exp(interpolant_value(self->quantile, score));
        return value < DBL_MIN ? DBL_MIN : value;
    }
    case PRIOR_BETA: {
        const double value =
            self->a / (self->a + self->b * exp(-interpolant_value(self->quantile, score)));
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

double prior_limit(const Prior *self, size_t parameter, int side) {
    const Marginal *marginal = &self->marginals[parameter];
    switch (marginal->family) {
    case PRIOR_UNIFORM:
    case PRIOR_LOGUNIFORM:
        return side < 0 ? marginal->a : marginal->b;
    case PRIOR_TRUNCNORMAL:
        return marginal->truncated.ends[side > 0].limit;
    case PRIOR_BETA:
        return side > 0;
    default:
        return side < 0 ? -INFINITY : INFINITY;
    }
}

bool prior_is_logarithmic(const Prior *self, size_t parameter) {
    const PriorFamily family = self->marginals[parameter].family;
    return family == PRIOR_LOGNORMAL || family == PRIOR_LOGUNIFORM;
}
