#include "mixture.h"

#include "point_columns.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 40 };
static const double WORTHWHILE = 3e-3; /* Held-out nats a point that justify more components. */
static const double OVERFITTED = 0.5;  /* A held-out loss that more components will not undo. */
static const double NEGLIGIBLE = -14;  /* The log of a share that counts as none. */
/* Each component's scatter includes this much of the whole covariance, so none can collapse. */
static const double RIDGE = 1e-5;

typedef struct {
    const double *points;
    PointColumns columns; /* The same points. */
    size_t count;
    const boed_host *host;
    Gaussian whole; /* The moments of all the points, not factorized. */
    double *shares; /* components x count: how much of each point each component owns. */
    double *scratch;
} Fit;

bool mixture_init(Mixture *mixture, Arena *arena, size_t dimensions, size_t capacity) {
    *mixture = (Mixture){.dimensions = dimensions,
                         .tolerance = 1e-3,
                         .capacity = capacity < MIXTURE_MOST_COMPONENTS ? capacity
                                                                        : MIXTURE_MOST_COMPONENTS};
    for (size_t k = 0; k < mixture->capacity; k++) {
        gaussian_init(&mixture->components[k], arena, dimensions);
    }
    return !arena->failed;
}

void mixture_marginal(Mixture *marginal, const Mixture *joint) {
    marginal->count = joint->count;
    for (size_t k = 0; k < joint->count; k++) {
        marginal->weights[k] = joint->weights[k];
        gaussian_marginal(&marginal->components[k], &joint->components[k]);
    }
}

/* Turns the components' log densities at a point, `stride` apart, into their shares of the
 * mixture's. Returns the log of that. */
static double share_out(const Mixture *mixture, double *shares, size_t stride) {
    double largest = -INFINITY, sum = 0;
    for (size_t k = 0; k < mixture->count; k++) {
        largest = shares[k * stride] > largest ? shares[k * stride] : largest;
    }
    for (size_t k = 0; k < mixture->count; k++) {
        const double deficit = shares[k * stride] - largest;
        shares[k * stride] = deficit > NEGLIGIBLE ? mixture->weights[k] * exp(deficit) : 0;
        sum += shares[k * stride];
    }
    const double scale = sum > 0 ? 1 / sum : 0;
    for (size_t k = 0; k < mixture->count; k++) {
        shares[k * stride] *= scale;
    }
    return largest + log(sum);
}

double mixture_log_density(const Mixture *mixture, const double *point, double *scratch) {
    double shares[MIXTURE_MOST_COMPONENTS];
    for (size_t k = 0; k < mixture->count; k++) {
        shares[k] = gaussian_log_density(&mixture->components[k], point, scratch);
    }
    return share_out(mixture, shares, 1);
}

const Gaussian *mixture_pick(const Mixture *mixture, double uniform) {
    size_t k = 0;
    for (; k + 1 < mixture->count && uniform > mixture->weights[k]; k++) {
        uniform -= mixture->weights[k];
    }
    return &mixture->components[k];
}

/* The E step. Returns the mean log density. */
static double assign(const Mixture *mixture, Fit *fit) {
    for (size_t k = 0; k < mixture->count; k++) {
        point_columns_log_densities(&fit->columns, fit->count, &mixture->components[k],
                                    fit->shares + k * fit->count);
    }
    double sum = 0;
    for (size_t i = 0; i < fit->count; i++) {
        sum += share_out(mixture, fit->shares + i, fit->count);
    }
    return sum / (double)fit->count;
}

static double total(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    return sum;
}

static void fit_component(Gaussian *component, const Fit *fit, const double *shares, double owned) {
    const size_t size = component->dimensions;
    if (shares) {
        point_columns_moments(&fit->columns, fit->count, shares, owned, component);
    } else {
        gaussian_moments(component, fit->points, NULL, fit->count, fit->scratch);
    }
    /* New points lie further out than those fitted, by this factor on average. */
    const double widening = (owned + 1) / fmax(owned - (double)size - 2, 1);
    for (size_t k = 0; k < size * size; k++) {
        component->factor[k] =
            widening * (component->factor[k] + RIDGE / owned * fit->whole.factor[k]);
    }
    gaussian_factorize(component);
}

/* The M step. It drops components that own too few points to have a shape. */
static void refit(Mixture *mixture, const Fit *fit) {
    const size_t before = mixture->count;
    mixture->count = 0;
    for (size_t k = 0; k < before; k++) {
        const double *shares = fit->shares + k * fit->count;
        const double owned = total(shares, fit->count);
        if (owned >= (double)mixture->dimensions + 4) {
            fit_component(&mixture->components[mixture->count], fit, shares, owned);
            mixture->weights[mixture->count++] = owned;
        }
    }
    if (mixture->count == 0) {
        fit_component(&mixture->components[0], fit, NULL, (double)fit->count);
        mixture->weights[mixture->count++] = 1;
    }
    const double sum = total(mixture->weights, mixture->count);
    for (size_t k = 0; k < mixture->count; k++) {
        mixture->weights[k] /= sum;
    }
}

static bool cancelled(const Fit *fit) {
    return fit->host && fit->host->cancelled(fit->host);
}

/* Runs EM from the shares in `fit`, and leaves there those of the result. */
static void converge(Mixture *mixture, Fit *fit) {
    double before = -INFINITY;
    for (size_t round = 0; round < MOST_ROUNDS && !cancelled(fit); round++) {
        refit(mixture, fit);
        const double now = assign(mixture, fit);
        if (mixture->count == 1 || fabs(now - before) < mixture->tolerance) {
            break;
        }
        before = now;
    }
}

/* The coordinate in which a component's points look least normal, by their mean absolute
 * deviation: two clusters raise it, and a long tail lowers it. */
static size_t least_normal(const Gaussian *component, const Fit *fit, const double *shares) {
    const size_t size = component->dimensions;
    const double owned = total(shares, fit->count);
    size_t choice = 0;
    double furthest = 0;
    for (size_t k = 0; k < size; k++) {
        double absolute = 0;
        double square = 0;
        for (size_t i = 0; i < fit->count; i++) {
            const double deviation = fit->points[i * size + k] - component->mean[k];
            absolute += shares[i] * fabs(deviation);
            square += shares[i] * deviation * deviation;
        }
        const double distance = fabs(absolute / sqrt(square * owned) - sqrt(2 / M_PI));
        if (distance > furthest) {
            furthest = distance;
            choice = k;
        }
    }
    return choice;
}

/* Cuts in two the shares of each component that is large enough. Returns whether any was. */
static bool split(Mixture *mixture, Fit *fit) {
    const size_t size = mixture->dimensions;
    const size_t before = mixture->count;
    for (size_t k = 0; k < before && mixture->count < mixture->capacity; k++) {
        if (mixture->weights[k] * (double)fit->count < 4 * ((double)size + 4)) {
            continue;
        }
        const Gaussian *component = &mixture->components[k];
        double *kept = fit->shares + k * fit->count;
        double *given = fit->shares + mixture->count++ * fit->count;
        const size_t axis = least_normal(component, fit, kept);
        for (size_t i = 0; i < fit->count; i++) {
            given[i] = fit->points[i * size + axis] > component->mean[axis] ? kept[i] : 0;
            kept[i] -= given[i];
        }
    }
    return mixture->count > before;
}

/* The mean log density of the points after those that are fitted. None counts for less than
 * `least`, or one stray point would choose the size. */
static double held_out_density(const Mixture *mixture, const Fit *fit, size_t count, double least) {
    double sum = 0;
    for (size_t i = fit->count; i < count; i++) {
        const double *point = fit->points + i * mixture->dimensions;
        sum += fmax(mixture_log_density(mixture, point, fit->scratch), least);
    }
    return sum / (double)(count - fit->count);
}

static void grow(Mixture *best, Mixture *trial, Fit *fit, size_t count) {
    converge(trial, fit); /* With no component yet, this fits a single one. */
    mixture_marginal(best, trial);
    const double least = trial->components[0].log_peak - 10 - 2 * (double)trial->dimensions;
    double record = held_out_density(trial, fit, count, least);
    /* Some shapes, such as a ring, gain nothing from the first split. */
    for (size_t misses = 0; misses < 2 && !cancelled(fit) && split(trial, fit);) {
        converge(trial, fit);
        const double density = held_out_density(trial, fit, count, least);
        if (density > record + WORTHWHILE) {
            record = density;
            mixture_marginal(best, trial);
        } else {
            misses += density < record - OVERFITTED ? 2 : 1;
        }
    }
}

bool mixture_fit(Mixture *mixture, const double *points, size_t count, const boed_host *host) {
    Arena arena = {0};
    Fit fit = {.points = points,
               .count = count - count / 4,
               .host = host,
               .shares = arena_doubles(&arena, mixture->capacity * count),
               .scratch = arena_doubles(&arena, mixture->dimensions)};
    Mixture trial;
    point_columns_init(&fit.columns, &arena, points, count, mixture->dimensions);
    gaussian_init(&fit.whole, &arena, mixture->dimensions);
    if (mixture_init(&trial, &arena, mixture->dimensions, mixture->capacity)) {
        trial.tolerance = mixture->tolerance;
        gaussian_moments(&fit.whole, points, NULL, count, fit.scratch);
        grow(mixture, &trial, &fit, count);
        fit.count = count;
        assign(mixture, &fit);
        converge(mixture, &fit);
    }
    arena_clear(&arena);
    return !arena.failed && !cancelled(&fit);
}
