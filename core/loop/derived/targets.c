#include "loop/derived/targets.h"

#include "base/number.h"
#include "runtime/random.h"

#include <float.h>
#include <math.h>

/* The targets' predictions get up to this part of a budget, unless that leaves too few. */
enum { BUDGET_SHARE = 4, FEWEST_PARTICLES = 64 };

/* Values that differ by less than this share of their size differ only by rounding. */
static const double ROUNDING = 1e-13;

/* For each derived line, whether it is a target. */
static bool *wanted_lines(const Study *study) {
    bool *wanted = g_new0(bool, study->derived.count + 1);
    for (size_t t = 0; t < study->target_count; t++) {
        if (study->targets[t] >= study->prior.count) {
            wanted[study->targets[t] - study->prior.count] = true;
        }
    }
    return wanted;
}

static size_t runs_per_particle(const Study *study) {
    const Derived *derived = &study->derived;
    g_autofree bool *wanted = wanted_lines(study);
    g_autofree bool *needed = derived_needed(derived, wanted);
    g_autofree bool *counted = g_new0(bool, derived->count + 1);
    size_t runs = 0;
    for (size_t line = 0; line < derived->count; line++) {
        if (needed[line] && derived->lines[line].predicts) {
            runs += !counted[derived->lines[line].same_design];
            counted[derived->lines[line].same_design] = true;
        }
    }
    return runs;
}

size_t targets_particles(const Study *study) {
    const size_t each = runs_per_particle(study);
    if (each == 0 || study->budget == 0) {
        return study->particles;
    }
    /* A power of two keeps prior particles balanced. */
    const size_t share = MAX(study->budget / BUDGET_SHARE / each, FEWEST_PARTICLES);
    return share >= study->particles ? study->particles : (size_t)1 << (g_bit_storage(share) - 1);
}

size_t targets_runs(const Study *study) {
    return runs_per_particle(study) * targets_particles(study);
}

/* Infinities and NaN each become a value of their own, beyond the rest: that a threshold is never
 * reached is worth learning too. Returns whether the values differ. */
static bool make_finite(double *column, size_t count, size_t stride) {
    double low = INFINITY, high = -INFINITY;
    for (double *value = column; value < column + count * stride; value += stride) {
        if (isfinite(*value)) {
            *value = CLAMP(*value, -DBL_MAX / 16, DBL_MAX / 16);
            low = fmin(low, *value);
            high = fmax(high, *value);
        }
    }
    if (low > high) {
        low = high = 0;
    }
    const double size = fmax(fabs(low), fabs(high));
    const bool spread = high - low > ROUNDING * size;
    const double gap = spread ? high - low : fmax(size, 1);
    bool differ = false;
    for (double *value = column; value < column + count * stride; value += stride) {
        *value = isnan(*value)   ? high + 2 * gap
                 : isinf(*value) ? (*value > 0 ? high + gap : low - gap)
                 : spread        ? *value
                                 : low;
        differ |= *value != *column;
    }
    return differ;
}

/* Fills particles x targets values, and for each target whether it varies. */
static bool gather(DerivedValues *derived, double *values, bool *varies, GError **error) {
    const Study *study = predictor_runtime(derived->predictor)->study;
    const size_t particles = targets_particles(study), parameters = study->prior.count;
    g_autofree bool *wanted = wanted_lines(study);
    if (!derived_values_find(derived, wanted, particles, error)) {
        return false;
    }
    for (size_t t = 0; t < study->target_count; t++) {
        const size_t target = study->targets[t];
        for (size_t i = 0; i < particles; i++) {
            values[i * study->target_count + t] =
                target < parameters
                    ? derived->parameters[i * parameters + target]
                    : derived->values[i * study->derived.count + target - parameters];
        }
        varies[t] = make_finite(values + t, particles, study->target_count);
    }
    return true;
}

/* Of the first derived target that does not vary; true if there is none. */
static bool refuse_constant(const DerivedValues *derived, const bool *varies, GError **error) {
    const Study *study = predictor_runtime(derived->predictor)->study;
    for (size_t t = 0; t < study->target_count; t++) {
        if (!varies[t] && study->targets[t] >= study->prior.count) {
            const size_t line = study->targets[t] - study->prior.count;
            const double value = derived->values[line];
            const char *failure = isnan(value) ? derived->tally.first_failure : NULL;
            return refuse(error, study->derived.lines[line].place,
                          "the target %s is constant: it is %s for all %zu sets of parameters "
                          "drawn from the prior, so no experiment can teach anything about it%s%s",
                          study->derived.names[line],
                          isnan(value) ? "NaN" : number_text(value).text, targets_particles(study),
                          failure ? ". The model failed at " : "", failure ? failure : "");
        }
    }
    return true;
}

static bool check_under_prior(const DerivedValues *posterior, const bool *varied, GError **error) {
    const Study *study = predictor_runtime(posterior->predictor)->study;
    const size_t particles = targets_particles(study), size = particles * study->prior.count;
    g_autofree double *latents = g_new(double, 2 * size);
    random_normal(random_stream(study->seed, STREAM_DISPLAY, 1), 0, latents, size);
    prior_map(&study->prior, latents, particles, latents + size);
    g_autoptr(DerivedValues) prior = derived_values_new(posterior->predictor, latents,
                                                        latents + size, particles, posterior->step);
    g_autofree double *values = g_new(double, particles * study->target_count);
    g_autofree bool *varies = g_new0(bool, study->target_count);
    if (!gather(prior, values, varies, error)) {
        return false;
    }
    for (size_t t = 0; t < study->target_count; t++) {
        /* One value under the prior and another now: the data have taught something. */
        const size_t line = study->targets[t] - MIN(study->targets[t], study->prior.count);
        varies[t] |= varied[t] || fabs(prior->values[line] - posterior->values[line]) >
                                      ROUNDING * fabs(prior->values[line]);
    }
    return refuse_constant(prior, varies, error);
}

Targets *targets_new(DerivedValues *derived, size_t rows, bool varied, Warnings *warnings,
                     GError **error) {
    const Study *study = predictor_runtime(derived->predictor)->study;
    g_autoptr(Targets) self = g_new0(Targets, 1);
    self->values = g_new(double, targets_particles(study) * study->target_count);
    g_autofree bool *varies = g_new0(bool, study->target_count);
    if (!gather(derived, self->values, varies, error)) {
        return NULL;
    }
    size_t varying = 0;
    for (size_t t = 0; t < study->target_count; t++) {
        varying += varies[t];
    }
    const bool affordable = study->budget == 0 || targets_runs(study) == 0;
    if (rows == 0 ? !refuse_constant(derived, varies, error)
                  : varying < study->target_count && !varied && affordable &&
                        !check_under_prior(derived, varies, error)) {
        return NULL;
    }
    self->settled = varying == 0;
    if (self->settled) {
        warnings_add(warnings, "no gain",
                     "After %zu measurement%s every particle has the same value of the target%s, "
                     "so that question is settled and the choice of experiment is arbitrary. To "
                     "go on, choose another target.",
                     rows, plural(rows), plural(study->target_count));
    }
    return g_steal_pointer(&self);
}

void targets_free(Targets *self) {
    if (self) {
        g_free(self->values);
        g_free(self);
    }
}
