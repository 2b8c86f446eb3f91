#include "loop/posterior/whitening.h"

#include "probability/cholesky.h"

#include <math.h>

bool whitening_init(Whitening *self, const double *points, size_t count, size_t size, double blur) {
    *self = (Whitening){size, g_new0(double, size), g_new0(double, size *size)};
    for (size_t i = 0; i < count * size; i++) {
        self->mean[i % size] += points[i] / (double)count;
    }
    g_autofree double *offset = g_new(double, size);
    for (const double *point = points; point < points + count * size; point += size) {
        for (size_t i = 0; i < size; i++) {
            offset[i] = (point[i] - self->mean[i]) / sqrt((double)count);
            for (size_t j = 0; j <= i; j++) {
                self->factor[i * size + j] += offset[i] * offset[j];
            }
        }
    }
    for (size_t i = 0; i < size; i++) {
        self->factor[i * size + i] += blur;
    }
    return cholesky(self->factor, size) == size;
}

void whitening_clear(Whitening *self) {
    g_clear_pointer(&self->mean, g_free);
    g_clear_pointer(&self->factor, g_free);
}

static void solve(const Whitening *self, double *vector) {
    for (size_t i = 0; i < self->size; i++) {
        const double *row = self->factor + i * self->size;
        vector[i] = (vector[i] - dot(row, vector, i)) / row[i];
    }
}

void whitening_apply(const Whitening *self, double *point) {
    for (size_t i = 0; i < self->size; i++) {
        point[i] -= self->mean[i];
    }
    solve(self, point);
}

double *whitening_precision(const Whitening *self) {
    const size_t size = self->size;
    g_autofree double *columns = g_new0(double, size *size);
    double *precision = g_new(double, size *size);
    for (size_t i = 0; i < size; i++) {
        columns[i * size + i] = 1;
        solve(self, columns + i * size);
        for (size_t j = 0; j <= i; j++) {
            precision[i * size + j] = precision[j * size + i] =
                dot(columns + i * size, columns + j * size, size);
        }
    }
    return precision;
}
