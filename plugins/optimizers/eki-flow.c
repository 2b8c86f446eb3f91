#include "eki-flow.h"

#include "projection.h"

#include <math.h>
#include <string.h>

static size_t coordinates(const Flow *self) {
    return self->members * self->scored->search->dimensions;
}

double flow_range(const Flow *self) {
    const double top = self->best ? self->best->merit : 0;
    const double range = self->best ? fmax(top - self->worst, 1e-9 * fabs(top)) : 0;
    return range > 0 ? range : 1;
}

static void column_means(const double *matrix, size_t rows, size_t columns, double *means) {
    for (size_t k = 0; k < columns; k++) {
        means[k] = 0;
        for (size_t i = 0; i < rows; i++) {
            means[k] += matrix[i * columns + k];
        }
        means[k] /= (double)rows;
    }
}

void flow_mean(const Flow *self, double *mean) {
    column_means(self->stages[0].points, self->members, self->scored->search->dimensions, mean);
}

double flow_width(const Flow *self) {
    const size_t dimensions = self->scored->search->dimensions;
    g_autofree double *mean = g_new(double, dimensions);
    flow_mean(self, mean);
    double sum = 0;
    for (size_t i = 0; i < self->members; i++) {
        sum += squared_distance(self->stages[0].points + i * dimensions, mean, dimensions);
    }
    return sqrt(sum / (double)self->members);
}

static double note_merit(Flow *self, Design *design) {
    if (isfinite(design->merit)) {
        self->worst = self->best ? fmin(self->worst, design->merit) : design->merit;
        self->best = self->best && self->best->merit >= design->merit ? self->best : design;
    }
    return design->merit;
}

bool flow_score(Flow *self, const double *points, size_t count, double *merits) {
    g_autoptr(GPtrArray) designs = g_ptr_array_new();
    for (size_t i = 0; i < count; i++) {
        const double *point = points + i * self->scored->search->dimensions;
        g_ptr_array_add(designs, scored_designs_nearest(self->scored, point));
    }
    const size_t done = scored_designs_score_all(self->scored, designs, self->particles);
    for (size_t i = 0; i < done; i++) {
        merits[i] = note_merit(self, design_at(designs, i));
    }
    return done == count;
}

static bool score_members(Flow *self, Ensemble *ensemble) {
    const boed_search *search = self->scored->search;
    for (size_t i = 0; i < self->members && self->settings->stay_inside; i++) {
        project_to_allowed(search, self->best ? self->best->point : search->start,
                           ensemble->points + i * search->dimensions);
    }
    return flow_score(self, ensemble->points, self->members, ensemble->merits);
}

/* F needs c above every gain. The closer it is, the sooner the ensemble gathers. */
static void raise_ceiling(Flow *self) {
    const double top = self->best ? self->best->merit : 0;
    if (self->ceiling > top) {
        return;
    }
    if (!isnan(self->settings->ceiling)) {
        boed_warn(self->scored->search->host, "ceiling",
                  "A gain of %.4g reached eki's ceiling, which was raised. Set optimizer.ceiling "
                  "higher, or leave it out.",
                  top);
    }
    self->ceiling = top + 0.02 * flow_range(self);
}

/* (p - p0) / sqrt(Cp) for one variable. */
static double offset(const Flow *self, size_t k, double coordinate) {
    const boed_search *search = self->scored->search;
    const GArray *centers = self->settings->center;
    const GArray *variances = self->settings->covariance;
    if (variances->len == 0) {
        const double center =
            centers->len ? search->to_point(search, k, g_array_index(centers, double, k)) : 0.5;
        return isfinite(center) ? 2 * (coordinate - center) : 2 * coordinate;
    }
    const double center =
        centers->len ? g_array_index(centers, double, k) : search->to_design(search, k, 0.5);
    return (search->to_design(search, k, coordinate) - center) /
           sqrt(g_array_index(variances, double, k));
}

/* Each member's residual R = (sqrt(alpha) offsets, F). A design with no merit counts as the worst.
 */
static void fill_residuals(const Flow *self, const Ensemble *ensemble, double *residuals) {
    const size_t dimensions = self->scored->search->dimensions;
    for (size_t i = 0; i < self->members; i++) {
        for (size_t k = 0; k < dimensions; k++) {
            *residuals++ =
                sqrt(self->alpha) * offset(self, k, ensemble->points[i * dimensions + k]);
        }
        const double merit = ensemble->merits[i];
        *residuals++ =
            sqrt(2 * (self->ceiling - (isfinite(merit) ? merit : self->worst - flow_range(self))));
    }
}

/* dp_i/dt = -cov(p, R) ((1 - rho) R_i + rho mean R) */
static void fill_drift(const Flow *self, Ensemble *ensemble, double time) {
    const size_t dimensions = self->scored->search->dimensions;
    const size_t terms = dimensions + 1;
    const double rho = self->settings->inflation *
                       (1 - pow(time / self->end_time + 1, -self->settings->inflation_rate));
    g_autofree double *residuals = g_new0(double, self->members *terms);
    g_autofree double *mean_residual = g_new(double, terms);
    g_autofree double *mean = g_new(double, dimensions);
    fill_residuals(self, ensemble, residuals);
    column_means(residuals, self->members, terms, mean_residual);
    column_means(ensemble->points, self->members, dimensions, mean);
    memset(ensemble->drift, 0, coordinates(self) * sizeof(double));
    for (size_t k = 0; k < dimensions; k++) {
        for (size_t term = 0; term < terms; term++) {
            double covariance = 0;
            for (size_t i = 0; i < self->members; i++) {
                covariance += (ensemble->points[i * dimensions + k] - mean[k]) *
                              (residuals[i * terms + term] - mean_residual[term]);
            }
            covariance /= (double)self->members;
            for (size_t i = 0; i < self->members; i++) {
                ensemble->drift[i * dimensions + k] -=
                    covariance *
                    ((1 - rho) * residuals[i * terms + term] + rho * mean_residual[term]);
            }
        }
    }
}

bool flow_start(Flow *self, const double *points) {
    for (size_t stage = 0; stage < G_N_ELEMENTS(self->stages); stage++) {
        self->stages[stage] = (Ensemble){
            .points = g_memdup2(points, coordinates(self) * sizeof(double)),
            .merits = g_new0(double, self->members),
            .drift = g_new0(double, coordinates(self)),
        };
    }
    if (!score_members(self, &self->stages[0])) {
        return false;
    }
    const Settings *settings = self->settings;
    const double range = flow_range(self);
    self->alpha = isnan(settings->alpha) ? 0.01 * range : settings->alpha;
    self->end_time = isnan(settings->end_time) ? 1e4 / range : settings->end_time;
    self->ceiling = settings->ceiling;
    self->dt = 0.1 / (range + self->alpha);
    return true;
}

void flow_clear(Flow *self) {
    for (size_t stage = 0; stage < G_N_ELEMENTS(self->stages); stage++) {
        g_free(self->stages[stage].points);
        g_free(self->stages[stage].merits);
        g_free(self->stages[stage].drift);
    }
}

/* Bogacki and Shampine's pair of orders 3 and 2, whose last stage is the new ensemble. */
static const double stage_times[4] = {0, 1.0 / 2, 3.0 / 4, 1};
static const double stage_weights[4][4] = {
    {0}, {1.0 / 2}, {0, 3.0 / 4}, {2.0 / 9, 1.0 / 3, 4.0 / 9}};
static const double error_weights[4] = {-5.0 / 72, 1.0 / 12, 1.0 / 9, -1.0 / 8};

static double displacement(const Flow *self, const double *weights, size_t coordinate) {
    double sum = 0;
    for (size_t stage = 0; stage < G_N_ELEMENTS(self->stages); stage++) {
        sum += weights[stage] == 0 ? 0 : weights[stage] * self->stages[stage].drift[coordinate];
    }
    return self->dt * sum;
}

/* The step's error over what is allowed; infinity if a member has run off. */
static double relative_error(const Flow *self) {
    double sum = 0;
    for (size_t j = 0; j < coordinates(self); j++) {
        sum += pow(displacement(self, error_weights, j), 2);
    }
    const double allowed = self->settings->tolerance * fmax(flow_width(self), 1e-12);
    return isfinite(sum) ? sqrt(sum / (double)self->members) / allowed : INFINITY;
}

bool flow_step(Flow *self) {
    const bool last = self->dt >= self->end_time - self->time;
    self->dt = last ? self->end_time - self->time : self->dt;
    for (size_t stage = 0; stage < G_N_ELEMENTS(self->stages); stage++) {
        Ensemble *ensemble = &self->stages[stage];
        for (size_t j = 0; j < coordinates(self) && stage > 0; j++) {
            const double move = displacement(self, stage_weights[stage], j);
            ensemble->points[j] = self->stages[0].points[j] + (isfinite(move) ? move : 0);
        }
        if (stage > 0 && !score_members(self, ensemble)) {
            return false;
        }
        raise_ceiling(self);
        fill_drift(self, ensemble, self->time + stage_times[stage] * self->dt);
    }
    const double error = relative_error(self);
    if (error <= 1) {
        const Ensemble old = self->stages[0];
        self->stages[0] = self->stages[3];
        self->stages[3] = old;
        self->time = last ? self->end_time : self->time + self->dt;
    }
    self->dt *= fmin(fmax(0.8 / cbrt(error), 0.2), 4);
    return true;
}
