#include "slice.h"

#include "common/linalg.h"

#include <string.h>

static void remove_along(double *vector, const double *axes, size_t count, size_t size) {
    for (size_t a = 0; a < count; a++) {
        add_scaled(vector, -dot(vector, axes + a * size, size), axes + a * size, size);
    }
}

/* Gram-Schmidt on each output's slopes, and then on coordinate axes if those fall short. */
const double *slice_axes(const Regression *regression, Arena *arena) {
    const size_t size = regression->latents.dimensions;
    const size_t outputs = regression->residual.dimensions;
    double *axes = arena_doubles(arena, outputs * size);
    for (size_t found = 0, k = 0; axes && found < outputs; k++) {
        double *axis = axes + found * size;
        for (size_t p = 0; p < size; p++) {
            axis[p] = k < outputs ? regression->slopes[p * outputs + k] : p == k - outputs;
        }
        const double before = dot(axis, axis, size);
        remove_along(axis, axes, found, size);
        const double after = dot(axis, axis, size);
        if (after > 1e-8 * before) {
            for (size_t p = 0; p < size; p++) {
                axis[p] /= sqrt(after);
            }
            found++;
        }
    }
    return axes;
}

void slice_through(Slice *slice, const double *latent) {
    if (slice->axes) {
        gaussian_whiten(slice->prior, latent, slice->origin);
        remove_along(slice->origin, slice->axes, slice->dimensions, slice->prior->dimensions);
    }
}

void slice_project(const Slice *slice, const double *whitened, double *point) {
    const size_t size = slice->prior->dimensions;
    for (size_t a = 0; a < slice->dimensions; a++) {
        point[a] = slice->axes ? dot(whitened, slice->axes + a * size, size) : whitened[a];
    }
}

void slice_latent(const Slice *slice, const double *point, double *latent) {
    const size_t size = slice->prior->dimensions;
    memcpy(latent, slice->axes ? slice->origin : point, size * sizeof(double));
    for (size_t a = 0; slice->axes && a < slice->dimensions; a++) {
        add_scaled(latent, point[a], slice->axes + a * size, size);
    }
    gaussian_colour(slice->prior, latent);
}

double slice_log_peak(const Slice *slice) {
    const size_t size = slice->prior->dimensions;
    return slice->prior->log_peak - (slice->axes ? dot(slice->origin, slice->origin, size) / 2 : 0);
}
