#include "check/models/jacobian.h"

#include "check/models/model_fixture.h"

#include <float.h>
#include <math.h>

/* Steps, in widths of the prior. A long one suits a noisy solver, and a short one a sharp bend, so
 * a derivative need only agree at one. */
static const double STEPS[] = {1e-4, 1e-2, 1e-3, 1e-5, 1e-6};
static const double TOLERANCE = 0.005;
/* A derivative is as good as zero if its effect is this part of its output's largest. */
static const double NEGLIGIBLE = 1e-5;

typedef struct {
    ModelFixture *fixture;
    const Batch *exact;
    size_t row;
} Point;

static double width_of(const Prior *prior, size_t parameter) {
    return prior_value(prior, parameter, 0.5) - prior_value(prior, parameter, -0.5);
}

static double derivative(const Point *at, size_t output, size_t parameter) {
    const Study *study = at->fixture->study;
    return at->exact->derivatives.values[(at->row * study_run_signature(study)->outputs + output) *
                                             study->signature.parameters +
                                         study->prior.positions[parameter]];
}

static double negligible_slope(const Point *at, size_t output, size_t parameter) {
    const Prior *prior = &at->fixture->study->prior;
    double largest = 0;
    for (size_t p = 0; p < prior->count; p++) {
        largest = fmax(largest, fabs(derivative(at, output, p)) * width_of(prior, p));
    }
    return NEGLIGIBLE * largest / width_of(prior, parameter);
}

/* Two runs on either side, which stay where the prior is. */
static Batch *straddle(const Point *at, size_t parameter, double step) {
    const Prior *prior = &at->fixture->study->prior;
    const double *center = batch_parameters(at->exact, at->row);
    const size_t position = prior->positions[parameter];
    const double room = fmin(center[position] - prior_value(prior, parameter, -8),
                             prior_value(prior, parameter, 8) - center[position]);
    Batch *pair = batch_copy(at->exact, 0, 2);
    for (size_t side = 0; side < 2; side++) {
        double *parameters = batch_parameters(pair, side);
        memcpy(parameters, center, prior->model_count * sizeof(double));
        parameters[position] += (side ? step : -step) * fmin(width_of(prior, parameter), room);
    }
    return pair;
}

/* Marks the outputs whose derivative the pair confirms. For the others it keeps the first slope. */
static void compare(const Point *at, size_t parameter, const Batch *pair, bool *confirmed,
                    double *slopes) {
    const size_t position = at->fixture->study->prior.positions[parameter];
    const double run = batch_parameters(pair, 1)[position] - batch_parameters(pair, 0)[position];
    for (size_t i = 0; i < study_run_signature(at->fixture->study)->outputs; i++) {
        const double high = batch_outputs(pair, 1)[i];
        const double slope = (high - batch_outputs(pair, 0)[i]) / run;
        const double allowed = TOLERANCE * fabs(slope) + negligible_slope(at, i, parameter) +
                               4 * DBL_EPSILON * fabs(high) / run;
        confirmed[i] |= fabs(derivative(at, i, parameter) - slope) <= allowed;
        slopes[i] = isfinite(slopes[i]) ? slopes[i] : slope;
    }
}

static bool check_parameter(const Point *at, size_t parameter, GError **error) {
    const Study *study = at->fixture->study;
    const size_t outputs = study_run_signature(study)->outputs;
    g_autofree bool *confirmed = g_new0(bool, outputs);
    g_autofree double *slopes = g_new0(double, outputs);
    for (size_t i = 0; i < outputs; i++) {
        slopes[i] = NAN;
    }
    size_t doubted = 0;
    for (size_t i = 0; doubted < outputs && i < G_N_ELEMENTS(STEPS); i++) {
        g_autoptr(Batch) pair = straddle(at, parameter, STEPS[i]);
        if (!model_fixture_run(at->fixture, pair, error)) {
            return false;
        }
        compare(at, parameter, pair, confirmed, slopes);
        while (doubted < outputs && confirmed[doubted]) {
            doubted++;
        }
    }
    if (doubted == outputs || !isfinite(slopes[doubted])) {
        return true;
    }
    model_fixture_point_at(at->fixture, at->exact, at->row);
    return broken(error,
                  "the derivative of %s by %s is given as %.6g, and differences make it %.6g",
                  study_run_signature(study)->output_names[doubted], study->prior.names[parameter],
                  derivative(at, doubted, parameter), slopes[doubted]);
}

static bool check_outputs(const Point *at, GError **error) {
    const Outputs *outputs = &at->fixture->study->outputs;
    g_autoptr(Batch) plain = batch_copy(at->exact, at->row, 1);
    if (!model_fixture_run(at->fixture, plain, error)) {
        return false;
    }
    for (size_t i = 0; !batch_failed(plain, 0) && i < outputs->model_count; i++) {
        const double given = batch_outputs(at->exact, at->row)[i];
        const double usual = batch_outputs(plain, 0)[i];
        const double allowed = TOLERANCE * fabs(usual) +
                               negligible_slope(at, i, 0) * width_of(&at->fixture->study->prior, 0);
        if (!(fabs(given - usual) <= allowed)) {
            return broken(error,
                          "the Jacobian's evaluate gives %s as %.6g, and the model's as %.6g",
                          outputs->model_names[i], given, usual);
        }
    }
    return true;
}

static bool check_point(const Point *at, GError **error) {
    if (!check_outputs(at, error)) {
        return false;
    }
    const size_t parameters = at->fixture->study->prior.count;
    Rounds rounds = {.least = MIN(parameters, 2), .most = parameters, .seconds = 2};
    while (rounds_next(&rounds)) {
        if (!check_parameter(at, rounds.round - 1, error)) {
            return false;
        }
    }
    return true;
}

bool model_differentiates(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (fixture && !fixture->model->has_jacobian) {
        return skip(error, "it offers no Jacobian");
    }
    for (Rounds rounds = {.least = 1, .most = 8};
         fixture && model_fixture_next(fixture, &rounds);) {
        g_autoptr(Batch) exact = model_fixture_draw(fixture, rounds.round, 2, true);
        if (!model_fixture_run(fixture, exact, error)) {
            return false;
        }
        ptrdiff_t index = 0;
        if (padded_is_overrun(&exact->derivatives, &index) ||
            padded_is_overrun(&exact->outputs, &index)) {
            return broken(error, "it wrote outside the derivatives or the outputs, at [%td]",
                          index);
        }
        /* The second run first, since a wrong stride spares the first. */
        const Point at = {fixture, exact, rounds.round % 2};
        if (!batch_failed(exact, at.row) && !check_point(&at, error)) {
            return false;
        }
    }
    return fixture && (fixture->worked > 0 || broken(error, "every run of the Jacobian failed"));
}
