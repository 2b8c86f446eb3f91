#include "conditional.h"

#include "common/blas.h"
#include "common/linalg.h"
#include "samplers/evidence.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { MOST_FITTED = 4096, WIDTH_ROUNDS = 3 };
static const double REACH = 4; /* In sds. Beyond it, polynomials are not to be trusted. */
static const double WIDE_SHARE = 0.08, WIDE = 2;

/* The number of products of up to `degree` among `count` variables. */
static size_t count_features(size_t count, size_t degree) {
    return degree == 0 ? 1 : count_features(count, degree - 1) * (count + degree) / degree;
}

bool conditional_init(Conditional *self, Arena *arena, const Partition *partition) {
    *self = (Conditional){.partition = partition,
                          .degree = 3,
                          .means = arena_take(arena, partition->used, sizeof(SparseFit)),
                          .log_widths = arena_take(arena, partition->used, sizeof(SparseFit)),
                          .shapes = arena_take(arena, partition->blocks, sizeof(Gaussian))};
    while (count_features(partition->shared, self->degree) > MOST_FEATURES)
        self->degree--;
    self->features = count_features(partition->shared, self->degree);
    for (size_t b = 0; b < partition->blocks && !arena->failed; b++)
        gaussian_init(self->shapes + b, arena, partition_size(partition, b));
    return proposal_init(&self->shared, arena, partition->shared);
}

/* Hermite's polynomials, which are uncorrelated over a normal sample. The linear ones go first. */
static void find_features(const Conditional *self, const double *point, double *features) {
    const size_t count = self->partition->shared;
    const double *x = features + 1;
    *features++ = 1;
    for (size_t i = 0; i < count; i++)
        *features++ = fmin(fmax((point[i] - self->centres[i]) / self->spreads[i], -REACH), REACH);
    for (size_t i = 0; i < count && self->degree > 1; i++)
        for (size_t j = 0; j <= i; j++) {
            const double pair = *features++ = x[i] * x[j] - (i == j);
            for (size_t k = 0; k <= j && self->degree > 2; k++)
                *features++ = pair * x[k] - (j == k ? x[i] : 0) - (i == k ? x[j] : 0);
        }
}

typedef struct {
    size_t count;
    double independent;
    double *features;  /* count x features */
    double *gram;      /* features x features */
    double *products;  /* used x features */
    double *residuals; /* used x count */
    double *scratch;   /* count x used */
} Sample;

static void fit_mean(const Conditional *self, const Sample *sample, size_t place) {
    double *residuals = sample->residuals + place * sample->count;
    stepwise_fit(self->means + place,
                 &(Sums){self->features, self->features, sample->gram,
                         sample->products + place * self->features,
                         dot(residuals, residuals, sample->count), sample->independent});
    for (size_t i = 0; i < sample->count; i++)
        residuals[i] -= sparse_value(self->means + place, sample->features + i * self->features);
}

/* Fits the log of the residuals' size by Fisher's scoring, and divides them by that size. */
static void fit_width(const Conditional *self, const Sample *sample, size_t place) {
    const size_t linear = 1 + self->partition->shared;
    double *residuals = sample->residuals + place * sample->count;
    SparseFit *fit = self->log_widths + place;
    const double variance = dot(residuals, residuals, sample->count) / (double)sample->count;
    *fit = (SparseFit){.count = 1, .coefficients = {0.5 * log(variance + 1e-30)}};
    for (size_t round = 0; round < WIDTH_ROUNDS && (round == 0 || fit->count > 1); round++) {
        double products[1 + MOST_IN_PART] = {0}, squares = 0;
        for (size_t i = 0; i < sample->count; i++) {
            const double *features = sample->features + i * self->features;
            const double now = sparse_value(fit, features);
            const double better = now + 0.5 * (fmin(pow(residuals[i], 2) * exp(-2 * now), 10) - 1);
            add_scaled(products, better, features, linear);
            squares += better * better;
        }
        stepwise_fit(fit, &(Sums){linear, self->features, sample->gram, products, squares,
                                  sample->independent});
    }
    for (size_t i = 0; i < sample->count; i++)
        residuals[i] *= exp(-sparse_value(fit, sample->features + i * self->features));
}

static void fit_shape(const Conditional *self, const Sample *sample, size_t block) {
    const size_t first = self->partition->starts[block];
    Gaussian *shape = self->shapes + block;
    const size_t size = shape->dimensions;
    double scratch[MOST_IN_PART];
    for (size_t i = 0; i < sample->count; i++)
        for (size_t k = 0; k < size; k++)
            sample->scratch[i * size + k] = sample->residuals[(first + k) * sample->count + i];
    gaussian_moments(shape, sample->scratch, NULL, sample->count, scratch);
    for (size_t k = 0; k < size; k++)
        shape->factor[k * size + k] += 1e-12;
    gaussian_factorize(shape);
}

static bool fit_shared(Conditional *self, const Sample *sample, const double *points,
                       const boed_host *host) {
    const size_t shared = self->partition->shared, used = self->partition->used;
    for (size_t k = 0; k < shared; k++) {
        double mean = 0, variance = 0;
        for (size_t i = 0; i < sample->count; i++)
            mean +=
                (sample->scratch[i * shared + k] = points[i * used + k]) / (double)sample->count;
        for (size_t i = 0; i < sample->count; i++)
            variance += pow(points[i * used + k] - mean, 2) / (double)sample->count;
        self->centres[k] = mean;
        self->spreads[k] = sqrt(variance + 1e-30);
    }
    return shared == 0 || proposal_fit(&self->shared, sample->scratch, sample->count, host);
}

static bool fit_blocks(const Conditional *self, Sample *sample, const double *points) {
    const Partition *partition = self->partition;
    const int features = (int)self->features, count = (int)sample->count;
    for (size_t i = 0; i < sample->count; i++) {
        find_features(self, points + i * partition->used, sample->features + i * self->features);
        for (size_t k = 0; k < partition->used; k++)
            sample->residuals[k * sample->count + i] = points[i * partition->used + k];
    }
    sample->independent = count_independent(points, sample->count, partition->used);
    if (!blas_begin())
        return false;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, features, features, count, 1,
                sample->features, features, sample->features, features, 0, sample->gram, features);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)partition->used, features, count, 1,
                sample->residuals, count, sample->features, features, 0, sample->products,
                features);
    blas_end();
    for (size_t place = partition->shared; place < partition->used; place++) {
        fit_mean(self, sample, place);
        fit_width(self, sample, place);
    }
    for (size_t block = 0; block < partition->blocks; block++)
        fit_shape(self, sample, block);
    return true;
}

bool conditional_fit(Conditional *self, const double *points, size_t count, const boed_host *host) {
    const size_t used = self->partition->used, features = self->features;
    count = count < MOST_FITTED ? count : MOST_FITTED;
    Arena arena = {0};
    Sample sample = {.count = count,
                     .features = arena_doubles(&arena, count * features),
                     .gram = arena_doubles(&arena, features * features),
                     .products = arena_doubles(&arena, used * features),
                     .residuals = arena_doubles(&arena, used * count),
                     .scratch = arena_doubles(&arena, count * used)};
    const bool fitted = !arena.failed && fit_shared(self, &sample, points, host) &&
                        (self->partition->blocks == 0 || fit_blocks(self, &sample, points));
    arena_clear(&arena);
    return fitted;
}

void conditional_at(const Conditional *self, const double *point, double *means, double *widths) {
    double features[MOST_FEATURES];
    find_features(self, point, features);
    for (size_t place = self->partition->shared; place < self->partition->used; place++) {
        means[place] = sparse_value(self->means + place, features);
        widths[place] = exp(sparse_value(self->log_widths + place, features));
    }
}

/* Fills a block's standard normal scores, and returns their squared length. */
static double whiten(const Conditional *self, size_t block, const double *point,
                     const double *means, const double *widths, double *scores) {
    const size_t first = self->partition->starts[block];
    double scaled[MOST_IN_PART];
    for (size_t k = 0; k < self->shapes[block].dimensions; k++)
        scaled[k] = (point[first + k] - means[first + k]) / widths[first + k];
    return gaussian_whiten(self->shapes + block, scaled, scores);
}

static void colour(const Conditional *self, size_t block, double *scores, const double *means,
                   const double *widths, double *point) {
    const size_t first = self->partition->starts[block];
    gaussian_colour(self->shapes + block, scores);
    for (size_t k = 0; k < self->shapes[block].dimensions; k++)
        point[first + k] = means[first + k] + widths[first + k] * scores[k];
}

/* The log of the wide term's density, but for the Gaussian's peak; and the other's odds to it. */
static double wide_term(size_t size, double length, double *odds) {
    const double wide = log(WIDE_SHARE) - (double)size * log(WIDE) - 0.5 * length / (WIDE * WIDE);
    *odds = (1 - WIDE_SHARE) * exp(-0.5 * length - wide);
    return wide;
}

double conditional_log_density(const Conditional *self, size_t block, const double *point,
                               const double *means, const double *widths) {
    const Gaussian *shape = self->shapes + block;
    double scores[MOST_IN_PART], odds;
    double sum =
        wide_term(shape->dimensions, whiten(self, block, point, means, widths, scores), &odds);
    for (size_t k = 0; k < shape->dimensions; k++)
        sum -= log(widths[self->partition->starts[block] + k]);
    return shape->log_peak + sum + log1p(odds);
}

void conditional_draw(const Conditional *self, size_t block, double uniform, const double *normals,
                      const double *means, const double *widths, double *point) {
    double scores[MOST_IN_PART];
    for (size_t k = 0; k < self->shapes[block].dimensions; k++)
        scores[k] = (uniform < WIDE_SHARE ? WIDE : 1) * normals[k];
    colour(self, block, scores, means, widths, point);
}

void conditional_step(const Conditional *self, size_t block, double uniform, double step,
                      const double *normals, const double *means, const double *widths,
                      double *point) {
    if (step == 1) {
        conditional_draw(self, block, uniform, normals, means, widths, point);
        return;
    }
    const size_t size = self->shapes[block].dimensions;
    double scores[MOST_IN_PART], odds;
    wide_term(size, whiten(self, block, point, means, widths, scores), &odds);
    const double stride = step * (uniform * (1 + odds) < 1 ? WIDE : 1);
    for (size_t k = 0; k < size; k++)
        scores[k] = sqrt(1 - step * step) * scores[k] + stride * normals[k];
    colour(self, block, scores, means, widths, point);
}
