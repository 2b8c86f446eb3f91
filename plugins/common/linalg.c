#include "linalg.h"

#include <float.h>
#include <math.h>

void add_outer(double *matrix, size_t size, double weight, const double *vector) {
    for (size_t i = 0; i < size; i++) {
        add_scaled(matrix + i * size, weight * vector[i], vector, i + 1);
    }
}

bool cholesky(double *matrix, size_t size) {
    bool definite = true;
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        for (size_t j = 0; j < i; j++) {
            const double *above = matrix + j * size;
            row[j] = (row[j] - dot(row, above, j)) / above[j];
        }
        const double pivot = row[i] - dot(row, row, i);
        const double least = fmax(16 * DBL_EPSILON * row[i], DBL_MIN);
        definite = definite && pivot > least;
        row[i] = sqrt(fmax(pivot, least));
        for (size_t j = i + 1; j < size; j++) {
            row[j] = 0;
        }
    }
    return definite;
}

void solve_lower(const double *factor, size_t size, double *vector) {
    for (size_t i = 0; i < size; i++) {
        const double *row = factor + i * size;
        vector[i] = (vector[i] - dot(row, vector, i)) / row[i];
    }
}

void solve_lower_transposed(const double *factor, size_t size, double *vector) {
    for (size_t i = size; i-- > 0;) {
        const double *row = factor + i * size;
        vector[i] /= row[i];
        add_scaled(vector, -vector[i], row, i);
    }
}

void multiply_lower(const double *factor, size_t size, double *vector) {
    for (size_t i = size; i-- > 0;) {
        vector[i] = dot(factor + i * size, vector, i + 1);
    }
}

double squared_length(const double *factor, size_t size, const double *vector) {
    double sum = 0;
    for (size_t j = 0; j < size; j++) {
        double entry = 0;
        for (size_t i = j; i < size; i++) {
            entry += factor[i * size + j] * vector[i];
        }
        sum += entry * entry;
    }
    return sum;
}

double log_determinant(const double *factor, size_t size) {
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += log(factor[i * size + i]);
    }
    return sum;
}

double log_sum_exp(const double *values, size_t count) {
    double largest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        largest = values[i] > largest ? values[i] : largest;
    }
    if (isinf(largest)) {
        return largest;
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += exp(values[i] - largest);
    }
    return largest + log(sum);
}
