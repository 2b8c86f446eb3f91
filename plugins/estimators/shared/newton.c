#include "newton.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

/* A step whose squared length, in posterior standard deviations, is below this is the last. */
static const double ARRIVED = 0.05;
static const double LONGEST_STEP = 2; /* In prior standard deviations, for each parameter. */
static const double WIDEST_SPACING = 1e-3;
static const double LEAST_SPACING = 1e-8;
static const double LEAST_DAMPING = 1e-3;
static const double TAIL_REACH = 10; /* In standard deviations. */

bool newton_init(Newton *newton, Arena *arena, const boed_noise *noise, size_t parameters) {
    *newton = (Newton){
        .noise = noise,
        .slice = {.dimensions = parameters, .origin = arena_doubles(arena, parameters)},
        .point = arena_doubles(arena, parameters),
        .predictions = arena_take(arena, noise->outputs, sizeof(boed_prediction)),
        .step = arena_doubles(arena, parameters),
        .spacings = arena_doubles(arena, parameters),
        .precision = arena_doubles(arena, parameters * parameters),
        .scratch = arena_doubles(arena, (parameters + 2) * 2 * noise->outputs + 2 * parameters)};
    return !arena->failed;
}

void newton_start(Newton *newton, size_t steps) {
    newton->stage = NEWTON_TRYING;
    newton->steps_left = steps;
    newton->log_posterior = -INFINITY;
    newton->damping = 0;
    newton->has_precision = false;
    for (size_t p = 0; p < newton->slice.dimensions; p++) {
        newton->step[p] = 0;
        newton->spacings[p] = WIDEST_SPACING;
    }
}

size_t newton_needs(const Newton *newton) {
    if (newton->stage == NEWTON_DONE) {
        return 0;
    }
    return newton->stage == NEWTON_TRYING ? 1 : newton->slice.dimensions;
}

void newton_request(const Newton *newton, double *latents) {
    const size_t size = newton->slice.dimensions;
    for (size_t i = 0; i < newton_needs(newton); i++) {
        double *point = newton->scratch;
        memcpy(point, newton->point, size * sizeof(double));
        if (newton->stage == NEWTON_TRYING) {
            add_scaled(point, newton->damping, newton->step, size);
        } else {
            point[i] += newton->spacings[i];
        }
        slice_latent(&newton->slice, point, latents + i * newton->slice.prior->dimensions);
    }
}

static void judge_trial(Newton *newton, const boed_prediction *predictions) {
    const boed_noise *noise = newton->noise;
    const size_t size = newton->slice.dimensions;
    double *tried = newton->scratch;
    memcpy(tried, newton->point, size * sizeof(double));
    add_scaled(tried, newton->damping, newton->step, size);
    double log_posterior;
    noise->log_likelihood(noise, newton->observed, predictions, 1, &log_posterior);
    log_posterior -= 0.5 * dot(tried, tried, size);
    if (log_posterior > newton->log_posterior) {
        newton->log_posterior = log_posterior;
        memcpy(newton->point, tried, size * sizeof(double));
        memcpy(newton->predictions, predictions, noise->outputs * sizeof(boed_prediction));
        newton->stage = NEWTON_DIFFERENCING;
        return;
    }
    newton->damping /= 4;
    if (newton->damping < LEAST_DAMPING) {
        newton->stage = NEWTON_DONE;
    }
}

/* A reading at a limit pulls on the mean as a normal tail's log probability does: as an exact one
 * while the mean is far on the wrong side, and not at all once it is far beyond. */
static void soften(boed_side side, double *weight, double *residual) {
    const double beyond = -side * *residual;
    if (beyond < -TAIL_REACH) {
        return;
    }
    const double slope = exp(-beyond * beyond / 2) / (sqrt(M_PI / 2) * erfc(-beyond / M_SQRT2));
    const double stiffness = beyond > TAIL_REACH ? 0 : sqrt(slope * (slope + beyond));
    *weight *= stiffness;
    *residual = stiffness > 0 ? side * slope / stiffness : 0;
}

/* Writes the likelihood near the point as a least-squares problem, with two residuals for each
 * output: one for its mean and then one for the log of its scale. `weights` turn changes in those
 * into the residuals' units, by Fisher's information. */
static void linearize(const Newton *newton, double *residuals, double *weights) {
    const size_t outputs = newton->noise->outputs;
    for (size_t k = 0; k < outputs; k++) {
        const boed_family family = newton->noise->families[k];
        const boed_prediction *at = &newton->predictions[k];
        const double error = newton->observed[k] - output_mean(family, at);
        weights[k] = 1 / output_sd(family, at);
        weights[outputs + k] = is_count(family) || newton->noise->constant ? 0 : M_SQRT2;
        if (family == BOED_STUDENT) {
            const double score = error / at->scale;
            weights[k] = sqrt((at->shape + 1) / (at->shape + score * score)) / at->scale;
            weights[outputs + k] *= sqrt(at->shape / (at->shape + 3));
        }
        residuals[k] = weights[k] * error;
        const boed_side side = side_of(newton->noise, k, newton->observed[k]);
        if (side != BOED_EXACT) {
            soften(side, &weights[k], &residuals[k]);
            weights[outputs + k] = 0;
        }
    }
    double *pulls = residuals + outputs;
    memcpy(pulls, residuals, outputs * sizeof(double));
    if (newton->correlation) {
        solve_lower(newton->correlation, outputs, pulls);
        solve_lower_transposed(newton->correlation, outputs, pulls);
    }
    for (size_t k = 0; k < outputs; k++) {
        const double weight = weights[outputs + k];
        pulls[k] = weight > 0 ? (pulls[k] * residuals[k] - 1) / weight : 0;
    }
    if (newton->correlation) {
        solve_lower(newton->correlation, outputs, residuals);
    }
}

/* One parameter's slopes. They are zero if its run failed, which leaves it to the prior. */
static void find_slopes(const Newton *newton, const boed_prediction *moved, double spacing,
                        const double *weights, double *slopes) {
    const size_t outputs = newton->noise->outputs;
    for (size_t k = 0; k < outputs; k++) {
        const boed_family family = newton->noise->families[k];
        const boed_prediction *at = &newton->predictions[k];
        const double weight = weights[outputs + k];
        slopes[k] =
            weights[k] * (output_mean(family, &moved[k]) - output_mean(family, at)) / spacing;
        slopes[outputs + k] = weight > 0 ? weight * log(moved[k].scale / at->scale) / spacing : 0;
    }
    if (newton->correlation) {
        solve_lower(newton->correlation, outputs, slopes);
    }
    if (!isfinite(dot(slopes, slopes, 2 * outputs))) {
        memset(slopes, 0, 2 * outputs * sizeof(double));
    }
}

static void plan_step(Newton *newton, const boed_prediction *moved) {
    const size_t size = newton->slice.dimensions;
    const size_t width = 2 * newton->noise->outputs;
    double *residuals = newton->scratch;
    double *weights = residuals + width;
    double *slopes = weights + width;
    linearize(newton, residuals, weights);
    for (size_t p = 0; p < size; p++) {
        double *row = slopes + p * width;
        find_slopes(newton, moved + p * newton->noise->outputs, newton->spacings[p], weights, row);
        for (size_t q = 0; q <= p; q++) {
            newton->precision[p * size + q] = (p == q) + dot(row, slopes + q * width, width);
        }
        newton->step[p] = dot(row, residuals, width) - newton->point[p];
        /* No wider than the posterior, nor so fine that a solver's own error shows. */
        const double posterior_width = 1 / sqrt(newton->precision[p * size + p]);
        newton->spacings[p] = fmax(fmin(posterior_width, WIDEST_SPACING), LEAST_SPACING);
    }
    cholesky(newton->precision, size);
    solve_lower(newton->precision, size, newton->step);
    const double decrement = dot(newton->step, newton->step, size);
    solve_lower_transposed(newton->precision, size, newton->step);
    const double length = sqrt(dot(newton->step, newton->step, size) / (double)size);
    newton->damping = fmin(1, LONGEST_STEP / length);
    newton->has_precision = isfinite(decrement) && isfinite(length);
    newton->stage = NEWTON_TRYING;
    if (!newton->has_precision || decrement < ARRIVED || --newton->steps_left == 0) {
        add_scaled(newton->point, newton->damping, newton->step, size);
        newton->stage = NEWTON_DONE;
    }
}

void newton_receive(Newton *newton, const boed_prediction *predictions) {
    if (newton->stage == NEWTON_TRYING) {
        judge_trial(newton, predictions);
    } else if (newton->stage == NEWTON_DIFFERENCING) {
        plan_step(newton, predictions);
    }
}

double newton_log_density(const Newton *newton, const double *latent) {
    const size_t size = newton->slice.dimensions;
    double *offset = newton->scratch;
    gaussian_whiten(newton->slice.prior, latent, offset + size);
    slice_project(&newton->slice, offset + size, offset);
    add_scaled(offset, -1, newton->point, size);
    return slice_log_peak(&newton->slice) + log_determinant(newton->precision, size) -
           0.5 * squared_length(newton->precision, size, offset);
}

void newton_draw(const Newton *newton, double *normals) {
    const size_t size = newton->slice.dimensions;
    double *point = memcpy(newton->scratch, normals, size * sizeof(double));
    solve_lower_transposed(newton->precision, size, point);
    add_scaled(point, 1, newton->point, size);
    slice_latent(&newton->slice, point, normals);
}
