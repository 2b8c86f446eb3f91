#include "probability/truncated.h"

#include "base/special.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>

/* Whether the log density is as good as straight over `width` sds from `distance`. */
static bool is_short(double width, double distance) {
    return width * (1 + fabs(distance)) < 1e-5;
}

static TruncatedEnd end_new(double limit, double distance, double other, double width) {
    /* Take the difference in the tail where it does not cancel. */
    const bool flip = distance > -other;
    const double outer = normal_log_cdf(flip ? -other : distance);
    const double inner = normal_log_cdf(flip ? -distance : other);
    const double log_mass = inner + log(-expm1(outer - inner));
    const double span = is_short(width, distance)
                            ? width * (1 - distance * width / 2)
                            : exp(log_mass + distance * distance / 2 + LOG_SQRT_2PI);
    return (TruncatedEnd){limit, distance, normal_cdf(distance), normal_cdf(other), span};
}

Truncated truncated_new(double mean, double sd, double low, double high) {
    const double from = (low - mean) / sd, to = (high - mean) / sd, width = (high - low) / sd;
    return (Truncated){mean, sd, {end_new(low, from, to, width), end_new(high, -to, -from, width)}};
}

/* The standard score with `share` of the truncated probability between it and `end`. */
static double distance_from(const TruncatedEnd *end, const TruncatedEnd *other, double score,
                            double share, double rest) {
    const double probability = end->beyond * rest + end->beyond_other * share;
    if (probability > 1e-290) {
        return normal_quantile(probability);
    }
    return normal_log_quantile(log_add(normal_log_cdf(end->distance) + normal_log_cdf(-score),
                                       normal_log_cdf(-other->distance) + normal_log_cdf(score)));
}

double truncated_value(const Truncated *self, double score) {
    const bool upper = score > 0;
    const TruncatedEnd *near = &self->ends[upper], *far = &self->ends[!upper];
    const double sd = upper ? -self->sd : self->sd, tail = normal_cdf(-fabs(score));
    /* Measuring from a limit that is close keeps a value near 0 from becoming 0. */
    const double gap = tail * near->span;
    if (is_short(gap, near->distance)) {
        return near->limit + sd * gap * (1 + near->distance * gap / 2);
    }
    const double distance = near->beyond * (1 - tail) + near->beyond_other * tail < 0.5
                                ? distance_from(near, far, -fabs(score), tail, 1 - tail)
                                : -distance_from(far, near, fabs(score), 1 - tail, tail);
    return CLAMP(self->mean + sd * distance, self->ends[0].limit, self->ends[1].limit);
}
