#include "rows.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The loader picks a version for this processor, before the thread sanitizer is ready for it. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define WIDE __attribute__((target_clones("avx2", "default"))) static
#else
#define WIDE static
#endif

/* exp(-x) for x >= 0, to full precision, and with no branch or call to stop the vectorizer. */
static inline double decay(double x) {
    static const double ROUNDER = 0x1.8p52, LOG2_HIGH = 0x1.62e42fee00000p-1,
                        LOG2_LOW = 0x1.a39ef35793c76p-33;
    /* Smaller results would multiply into subnormal numbers, which are slow. */
    x = x < 200 ? x : 200;
    const double rounded = ROUNDER - x * M_LOG2E;
    const double halvings = rounded - ROUNDER;
    const double r = -x - halvings * LOG2_HIGH - halvings * LOG2_LOW;
    const double r2 = r * r, r4 = r2 * r2;
    const double low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
    const double middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
    const double high = (1. / 40320 + r * (1. / 362880)) +
                        r2 * (1. / 3628800 + r * (1. / 39916800)) + r4 * (1. / 479001600);
    uint64_t bits = 0;
    memcpy(&bits, &rounded, sizeof bits);
    bits = (bits + 1023) << 52;
    double power = 0;
    memcpy(&power, &bits, sizeof power);
    return (low + r4 * (middle + r4 * high)) * power;
}

WIDE void squared_distances(const double *others, size_t stride, size_t dimensions,
                            const double *point, size_t count, double *restrict squares) {
    memset(squares, 0, count * sizeof(double));
    for (size_t d = 0; d < dimensions; d++, others += stride) {
        const double here = point[d];
        for (size_t i = 0; i < count; i++) {
            squares[i] += (others[i] - here) * (others[i] - here);
        }
    }
}

WIDE void correlate_smooth(double *restrict squares, double *restrict slopes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        squares[i] = decay(squares[i] / 2);
    }
    for (size_t i = 0; slopes && i < count; i++) {
        slopes[i] = -squares[i] / 2;
    }
}

WIDE void correlate_rough(double *restrict squares, double *restrict slopes, size_t count) {
    if (!slopes) {
        for (size_t i = 0; i < count; i++) {
            const double r = sqrt(5 * squares[i]);
            squares[i] = (1 + r + r * r * (1. / 3)) * decay(r);
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const double r = sqrt(5 * squares[i]), tail = decay(r);
        squares[i] = (1 + r + r * r * (1. / 3)) * tail;
        slopes[i] = -5. / 6 * (1 + r) * tail;
    }
}

WIDE void add(double *restrict target, double factor, const double *source, size_t count) {
    for (size_t i = 0; i < count; i++) {
        target[i] += factor * source[i];
    }
}

WIDE double dot(const double *one, const double *other, size_t count) {
    double sums[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
#pragma GCC unroll 16
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += one[i + lane] * other[i + lane];
        }
    }
    double total = 0;
    for (; i < count; i++) {
        total += one[i] * other[i];
    }
    for (size_t lane = 0; lane < LANES; lane += 4) {
        total += (sums[lane] + sums[lane + 1]) + (sums[lane + 2] + sums[lane + 3]);
    }
    return total;
}

WIDE void solve(const double *factor, size_t count, double *restrict columns) {
    for (size_t i = 0; i < count; i++, factor += count) {
        double sums[LANES] = {0};
        for (size_t j = 0; j < i; j++) {
#pragma GCC unroll 16
            for (size_t lane = 0; lane < LANES; lane++) {
                sums[lane] += factor[j] * columns[j * LANES + lane];
            }
        }
        for (size_t lane = 0; lane < LANES; lane++) {
            columns[i * LANES + lane] = (columns[i * LANES + lane] - sums[lane]) / factor[i];
        }
    }
}

void rows_squared_distances(const double *others, size_t stride, size_t dimensions,
                            const double *point, size_t count, double *squares) {
    squared_distances(others, stride, dimensions, point, count, squares);
}

void rows_correlate(Smoothness smoothness, double *squares, double *slopes, size_t count) {
    if (smoothness == SMOOTH) {
        correlate_smooth(squares, slopes, count);
    } else {
        correlate_rough(squares, slopes, count);
    }
}

void rows_add(double *target, double factor, const double *source, size_t count) {
    add(target, factor, source, count);
}

double rows_dot(const double *one, const double *other, size_t count) {
    return dot(one, other, count);
}

void rows_solve(const double *factor, size_t count, double *columns) {
    solve(factor, count, columns);
}
