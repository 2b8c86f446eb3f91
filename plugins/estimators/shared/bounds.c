#include "bounds.h"

#include <math.h>

Average average(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    const double mean = sum / (double)count;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (values[i] - mean) * (values[i] - mean);
    }
    return (Average){mean, sqrt(squares / (double)count / ((double)count - 1))};
}

Average controlled_average(double *values, size_t sampled, const double *controls, size_t count) {
    const Average plain = average(values, sampled);
    const Average all = average(controls, count);
    const double control_mean = average(controls, sampled).value;
    double covariance = 0;
    double variance = 0;
    for (size_t i = 0; i < sampled; i++) {
        covariance += (controls[i] - control_mean) * (values[i] - plain.value);
        variance += (controls[i] - control_mean) * (controls[i] - control_mean);
    }
    if (sampled == count || !(variance > 0)) {
        return plain;
    }
    const double slope = covariance / variance;
    for (size_t i = 0; i < sampled; i++) {
        values[i] -= slope * (controls[i] - all.value);
    }
    const Average rest = average(values, sampled);
    return (Average){rest.value, hypot(rest.se, slope * all.se)};
}

Average with_evidence_error(Average bound, const boed_question *question) {
    return (Average){bound.value, hypot(bound.se, question->log_density_se)};
}

static bool exists(Average bound) {
    return isfinite(bound.value) && isfinite(bound.se);
}

/* A bound below zero is raised to it, and its error shrinks so as to reach no further. */
static Average not_negative(Average bound) {
    return bound.value >= 0 ? bound : (Average){0, fmax(bound.se + bound.value / 3, 0)};
}

void offer_lower(boed_score *score, Average bound, const char *by) {
    if (!exists(bound)) {
        return;
    }
    bound = not_negative(bound);
    const double held = score->lower - 2 * score->lower_se;
    if (isnan(held) || (bound.value > 0 && bound.value - 2 * bound.se > held)) {
        score->lower = bound.value;
        score->lower_se = bound.se;
        score->lower_by = by;
    }
}

void offer_upper(boed_score *score, Average bound, const char *by) {
    if (!exists(bound)) {
        return;
    }
    bound.value = fmax(bound.value, 0);
    const double held = score->upper + 2 * score->upper_se;
    if (isnan(held) || bound.value + 2 * bound.se < held) {
        score->upper = bound.value;
        score->upper_se = bound.se;
        score->upper_by = by;
    }
}

boed_status consult(const boed_question *question, const char *name, const char *const *options,
                    boed_score *score, double *eig) {
    boed_score answer = {.size = sizeof(answer)};
    const boed_status status = question->ask(question, name, options, &answer);
    if (status != BOED_OK) {
        return status;
    }
    offer_lower(score, (Average){answer.lower, answer.lower_se},
                answer.lower_by ? answer.lower_by : name);
    offer_upper(score, (Average){answer.upper, answer.upper_se},
                answer.upper_by ? answer.upper_by : name);
    if (eig) {
        *eig = answer.eig;
    }
    return BOED_OK;
}

bool is_tight(const boed_score *score, double tolerance) {
    return score->upper - score->lower <= tolerance;
}

double within_bounds(const boed_score *score, double gain) {
    const bool crossed = score->lower > score->upper;
    const double low = crossed ? score->upper : score->lower;
    const double high = crossed ? score->lower : score->upper;
    return fmax(fmin(fmax(gain, low), high), 0);
}
