#include "model_fit.h"

#include "common/blas.h"
#include "correction.h"
#include "factors.h"
#include "folds.h"
#include "regression.h"

#include <math.h>
#include <string.h>

enum { FOR_POINTS, FOR_FOLDS, FOR_SPREAD, FOR_NOISE };
enum { MOST_FITS = 24 };
/* A last change in the centre, in squared sds, and in the log of the volume. */
static const double SETTLED = 0.05;
static const double NO_MISFIT = 1e-4;

bool model_fit_init(ModelFit *fit, Arena *arena, size_t dimensions) {
    fit->state = (ModelFitState){.noise.latent = NO_LATENT};
    return quadratic_init(&fit->quadratic, arena, dimensions) &&
           approximation_init(&fit->approximation, arena, dimensions, &fit->state.noise);
}

void model_fit_copy(ModelFit *target, const ModelFit *source) {
    target->state = source->state;
    memcpy(target->quadratic.precision, source->quadratic.precision,
           quadratic_bytes(&source->quadratic));
    approximation_copy(&target->approximation, &source->approximation);
}

boed_status model_fit_resume(ModelFit *fit, const boed_host *host) {
    if (!blas_begin())
        return boed_fail(host, BLAS_NO_MEMORY);
    const bool solved = approximation_solve(&fit->approximation, &fit->quadratic);
    blas_end();
    return solved ? BOED_OK : boed_fail(host, "LAPACK could not solve the fitted model");
}

static bool is_linear(const Readings *readings) {
    for (size_t i = 0; i < readings->count; i++)
        if (!readings->items[i].normal || readings->items[i].misfit > NO_MISFIT)
            return false;
    return true;
}

/* Solves the linear problem. Scratch is `parameters` numbers. */
static boed_status solve(ModelFit *fit, const Quadratic *earlier, Readings *readings,
                         const boed_data *data, double *scratch, FitOutcome *outcome) {
    Approximation *approximation = &fit->approximation;
    const double log_volume = approximation_centre(approximation, scratch);
    if (!blas_begin())
        return boed_fail(data->host, BLAS_NO_MEMORY);
    const bool summed = factors_sum(&fit->quadratic, earlier, readings, approximation->ratio, data);
    const bool solved = summed && approximation_solve(approximation, &fit->quadratic);
    blas_end();
    if (!summed)
        return boed_fail(data->host, "there is not enough memory to fit the model");
    if (data->host->cancelled(data->host))
        return BOED_CANCELLED;
    if (!solved) {
        *outcome = FIT_USELESS;
        return BOED_OK;
    }
    const double distance = approximation_distance(approximation, scratch);
    const double change =
        distance + pow(approximation_centre(approximation, scratch) - log_volume, 2);
    *outcome = change < SETTLED || is_linear(readings) ? FIT_SETTLED : FIT_UNSETTLED;
    return BOED_OK;
}

/* Fits the rows from `first_row` on. Unless that is 0, the quadratic holds those before it. */
static boed_status fit_rows(ModelFit *fit, const boed_data *data, size_t first_row,
                            boed_stream stream, FitOutcome *outcome) {
    Arena arena = {0};
    Readings readings;
    Quadratic earlier;
    double *scratch = arena_doubles(&arena, data->parameters);
    *outcome = FIT_UNSETTLED;
    if (!readings_init(&readings, &arena, data, first_row) ||
        !quadratic_init(&earlier, &arena, data->parameters))
        return arena_finish(&arena, data->host, BOED_OK);
    if (first_row > 0)
        memcpy(earlier.precision, fit->quadratic.precision, quadratic_bytes(&earlier));
    boed_status status = BOED_OK;
    for (size_t i = 0; i < MOST_FITS && status == BOED_OK && *outcome == FIT_UNSETTLED; i++) {
        bool fitted;
        status = regression_fit(&readings, &fit->approximation, data,
                                boed_substream(stream, FOR_POINTS), &fitted);
        *outcome = FIT_USELESS;
        if (status == BOED_OK && fitted)
            status = solve(fit, &earlier, &readings, data, scratch, outcome);
    }
    bool folded = false;
    if (status == BOED_OK && *outcome != FIT_USELESS)
        status = folds_find(&readings, data, boed_substream(stream, FOR_FOLDS), &folded);
    *outcome = folded ? FIT_USELESS : *outcome;
    return arena_finish(&arena, data->host, status);
}

boed_status model_fit_add_row(ModelFit *fit, const boed_data *data, boed_stream stream,
                              FitOutcome *outcome) {
    boed_status status = BOED_OK;
    if (data->rows == 1) {
        status = noise_scale_find(&fit->state.noise, data, boed_substream(stream, FOR_NOISE));
        if (status == BOED_OK)
            status = model_fit_resume(fit, data->host);
    }
    return status == BOED_OK ? fit_rows(fit, data, data->rows - 1, stream, outcome) : status;
}

boed_status model_fit_refit(ModelFit *fit, const boed_data *data, boed_stream stream,
                            FitOutcome *outcome) {
    const boed_status status = fit_rows(fit, data, 0, stream, outcome);
    fit->state.refitted_rows = data->rows;
    if (status != BOED_OK || *outcome == FIT_USELESS)
        return status;
    return correction_spread(&fit->approximation, data, boed_substream(stream, FOR_SPREAD),
                             &fit->state.spread);
}
