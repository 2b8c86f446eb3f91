#include "regression.h"

#include "common/blas.h"
#include "common/linalg.h"
#include "samplers/smc/rows.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* Pairs of points beyond one for each latent, and the fewest spare runs that can show a misfit. */
enum { SPARE_PAIRS = 16, LEAST_SPARE = 8 };

typedef struct {
    const boed_data *data;
    const Approximation *approximation;
    size_t count, width;      /* Points, and for each a constant and its scores. */
    double *scores, *latents; /* count x width, and count x parameters. */
    double *mean;
    /* For one row. */
    double *levels;       /* readings x count */
    double *coefficients; /* readings x width */
    double *gram;
} Regression;

/* The columns are orthogonal waves (Hartley's), which give every slope from the fewest runs. Each
 * point has its mirror image, so that curvature leaves the slopes alone. */
static void place_points(Regression *self, boed_stream stream, double *scratch) {
    const size_t size = self->data->parameters, pairs = self->count / 2;
    const bool scaled = self->approximation->noise->latent != NO_LATENT;
    double *signs = self->mean, *wave = self->levels;
    self->data->host->uniform(stream, 0, signs, size);
    for (size_t i = 0; i < pairs; i++)
        wave[i] = M_SQRT2 * sin(2 * M_PI * (double)i / (double)pairs + M_PI_4);
    for (size_t i = 0; i / 2 < pairs; i++) {
        double *point = self->scores + i * self->width;
        point[0] = 1;
        for (size_t k = 0; k < size; k++)
            point[k + 1] = wave[i / 2 * (k + 1) % pairs] * ((signs[k] < 0.5) == i % 2 ? 1 : -1);
        memcpy(scratch + i * size, point + 1, size * sizeof(double));
        if (scaled)
            scratch[i * size] = 0;
    }
    approximation_map(self->approximation, scratch, self->count, self->latents, NULL);
    approximation_centre(self->approximation, self->mean);
}

/* Failed runs get a level of 0. */
static void find_levels(const Regression *self, Reading *reading, const boed_prediction *runs,
                        size_t alive, double *levels) {
    const size_t outputs = self->data->noise->outputs;
    double log_scale = 0;
    reading->shape = 0;
    runs += reading->output;
    for (size_t i = 0; i < self->count; i++)
        if (!isnan(runs[i * outputs].center)) {
            log_scale += log(runs[i * outputs].scale);
            reading->shape += runs[i * outputs].shape / (double)alive;
        }
    reading->scale = exp(log_scale / (double)alive);
    for (size_t i = 0; i < self->count; i++) {
        const double center = runs[i * outputs].center;
        levels[i] = isnan(center) ? 0 : reading_level(reading, self->data, center);
    }
}

/* Replaces the levels of normal readings by combinations whose noises are independent. */
static bool decorrelate(const Regression *self, const Reading *readings, size_t count) {
    const boed_noise *noise = self->data->noise;
    Arena arena = {0};
    double *factor = arena_doubles(&arena, count * count);
    if (!factor)
        return false;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            factor[i * count + j] =
                readings[i].normal && readings[j].normal
                    ? noise->correlation[readings[i].output * noise->outputs + readings[j].output]
                    : i == j;
    cholesky(factor, count);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)count,
                (int)self->count, 1, factor, (int)count, self->levels, (int)self->count);
    arena_clear(&arena);
    return true;
}

/* Solves the normal equations, which are diagonal until runs fail. */
static void solve(const Regression *self, const boed_prediction *runs, size_t alive,
                  size_t readings) {
    const size_t width = self->width;
    const double share = 1 / (double)self->count;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)readings, (int)width,
                (int)self->count, share, self->levels, (int)self->count, self->scores, (int)width,
                0, self->coefficients, (int)width);
    if (alive == self->count)
        return;
    for (size_t k = 0; k < width * width; k++)
        self->gram[k] = k % (width + 1) == 0 ? 1 + 1e-12 : 0;
    for (size_t i = 0; i < self->count; i++)
        if (isnan(runs[i * self->data->noise->outputs].center))
            add_outer(self->gram, width, -share, self->scores + i * width);
    cholesky(self->gram, width);
    for (size_t r = 0; r < readings; r++) {
        solve_lower(self->gram, width, self->coefficients + r * width);
        solve_lower_transposed(self->gram, width, self->coefficients + r * width);
    }
}

static bool fit_row(const Regression *self, Reading *readings, size_t count,
                    const boed_prediction *runs, double *slopes) {
    const size_t size = self->data->parameters, outputs = self->data->noise->outputs;
    size_t alive = 0;
    for (size_t i = 0; i < self->count; i++)
        alive += isnan(runs[i * outputs].center) ? 0 : 1;
    if (alive < self->width + LEAST_SPARE)
        return false;
    for (size_t r = 0; r < count; r++)
        find_levels(self, readings + r, runs, alive, self->levels + r * self->count);
    if (self->data->noise->correlation && !decorrelate(self, readings, count))
        return false;
    solve(self, runs, alive, count);
    for (size_t r = 0; r < count; r++) {
        const double *fit = self->coefficients + r * self->width;
        double squares = 0;
        for (size_t i = 0; i < self->count; i++) {
            const double residual = self->levels[r * self->count + i] -
                                    dot(fit, self->scores + i * self->width, self->width);
            squares += isnan(runs[i * outputs].center) ? 0 : residual * residual;
        }
        readings[r].misfit = squares / (double)(alive - self->width);
        readings[r].offset = fit[0];
        memmove(self->coefficients + r * size, fit + 1, size * sizeof(double));
    }
    approximation_slopes(self->approximation, self->coefficients, count, slopes);
    bool finite = true;
    for (size_t r = 0; r < count; r++) {
        readings[r].offset -= dot(slopes + r * size, self->mean, size);
        finite = finite && isfinite(readings[r].offset + readings[r].misfit);
    }
    return finite;
}

/* Fits the readings from `*next` on that lie in `count` rows, and moves `*next` past them. */
static bool fit_rows(const Regression *self, Readings *readings, size_t *next, const size_t *rows,
                     size_t count, const boed_prediction *predictions) {
    const size_t stride = self->count * self->data->noise->outputs;
    bool fitted = true;
    while (fitted && *next < readings->count && readings->items[*next].row < rows[0] + count) {
        Reading *first = readings->items + *next;
        const size_t in_row = readings_in_row(readings, *next);
        fitted = fit_row(self, first, in_row, predictions + (first->row - rows[0]) * stride,
                         readings->slopes + *next * self->data->parameters);
        *next += in_row;
    }
    return fitted;
}

boed_status regression_fit(Readings *readings, const Approximation *approximation,
                           const boed_data *data, boed_stream stream, bool *fitted) {
    const size_t size = data->parameters, outputs = data->noise->outputs;
    const size_t count = 2 * (size + SPARE_PAIRS), width = size + 1;
    const size_t wanted = data->rows - readings->first_row, room = rows_at_once(data, count);
    const size_t most = wanted < room ? wanted : room;
    Arena arena = {0};
    Regression self = {.data = data,
                       .approximation = approximation,
                       .count = count,
                       .width = width,
                       .scores = arena_doubles(&arena, count * width),
                       .latents = arena_doubles(&arena, count * size),
                       .mean = arena_doubles(&arena, size),
                       .levels = arena_doubles(&arena, outputs * count),
                       .coefficients = arena_doubles(&arena, outputs * width),
                       .gram = arena_doubles(&arena, width * width)};
    double *scratch = arena_doubles(&arena, count * size);
    size_t *rows = arena_take(&arena, most, sizeof(size_t));
    boed_prediction *predictions =
        arena_take(&arena, most * count * outputs, sizeof(boed_prediction));
    *fitted = false;
    if (arena.failed)
        return arena_finish(&arena, data->host, BOED_OK);
    if (!blas_begin())
        return arena_finish(&arena, data->host, boed_fail(data->host, BLAS_NO_MEMORY));
    place_points(&self, stream, scratch);
    blas_end();

    boed_status status = BOED_OK;
    *fitted = true;
    for (size_t row = readings->first_row, next = 0; row < data->rows && *fitted;) {
        size_t taken = 0;
        for (; taken < most && row < data->rows; taken++)
            rows[taken] = row++;
        status = data->predict_rows(data, rows, taken, self.latents, count, predictions);
        if (status == BOED_OK && !blas_begin())
            status = boed_fail(data->host, BLAS_NO_MEMORY);
        if (status != BOED_OK)
            break;
        *fitted = fit_rows(&self, readings, &next, rows, taken, predictions);
        blas_end();
    }
    return arena_finish(&arena, data->host, status);
}
