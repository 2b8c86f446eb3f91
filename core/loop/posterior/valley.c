#include "loop/posterior/valley.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* The fewest particles that a density is judged by. */
enum { WINDOW = 16 };

/* Two equal normal peaks pass this when they are about 5 sd apart. */
static const double SHALLOWEST = 0.3;
/* A gap is real if the particles beside it would have put this many in it. */
static const double MISSING = 30;
/* Or if the log density beside it is this far below its mean on either side. */
static const double DIP = 0.8;

static int by_position(const void *left, const void *right) {
    const double a = ((const Projection *)left)->position;
    const double b = ((const Projection *)right)->position;
    return (a > b) - (a < b);
}

static double width(const Projection *sorted, size_t first, size_t last) {
    return sorted[last].position - sorted[first].position;
}

/* For each particle, the highest density that is sure to be reached up to it, and from it on. */
static void find_peaks(const Projection *sorted, size_t count, size_t fewest, double *before,
                       double *after) {
    for (size_t span = MIN(fewest - 1, WINDOW); span < count; span *= 2) {
        const double sure = (double)span * exp(-2.5 / sqrt((double)span));
        for (size_t i = 0; i + span < count; i++) {
            const double density = sure / width(sorted, i, i + span);
            before[i + span] = fmax(before[i + span], density);
            after[i] = fmax(after[i], density);
        }
    }
    for (size_t i = 1; i < count; i++) {
        before[i] = fmax(before[i], before[i - 1]);
        after[count - 1 - i] = fmax(after[count - 1 - i], after[count - i]);
    }
}

/* Whether the gap after particle `last` is far too wide for its neighbours' spacing. */
static bool is_empty(const Projection *sorted, size_t count, size_t last) {
    const size_t left = MIN(last, WINDOW), right = MIN(count - last - 2, WINDOW);
    const double spacing = fmax(width(sorted, last - left, last) / (double)left,
                                width(sorted, last + 1, last + 1 + right) / (double)right);
    return width(sorted, last, last + 1) > MISSING * spacing;
}

/* A curved ridge also piles particles up wherever it turns, as seen from the side. But the density
 * does not fall along it, as it does between two peaks. `sums` accumulates the log densities. */
static bool dips(const double *sums, size_t count, size_t last) {
    const size_t left = last + 1, right = count - left;
    const size_t near = MAX(MIN(left, right) / 32, WINDOW / 4);
    const double sides =
        fmin(sums[left] / (double)left, (sums[count] - sums[left]) / (double)right);
    return (sums[left + near] - sums[left - near]) / (double)(2 * near) < sides - DIP;
}

static size_t widest_gap(const Projection *sorted, size_t first, size_t span) {
    size_t widest = first;
    for (size_t i = first; i < first + span; i++) {
        widest = width(sorted, i, i + 1) > width(sorted, widest, widest + 1) ? i : widest;
    }
    return widest;
}

Valley valley_find(Projection *particles, size_t count, size_t fewest) {
    qsort(particles, count, sizeof *particles, by_position);
    g_autofree double *before = g_new0(double, 3 * count + 1);
    double *after = before + count, *sums = after + count;
    find_peaks(particles, count, fewest, before, after);
    for (size_t i = 0; i < count; i++) {
        sums[i + 1] = sums[i] + particles[i].log_density;
    }
    Valley best = {NAN, INFINITY};
    for (size_t span = 1; span <= count / 8; span *= 2) {
        const double most = (double)span + 2 * sqrt((double)span) + 4;
        for (size_t i = fewest - 1; i + span + fewest <= count; i++) {
            const double depth =
                most / width(particles, i, i + span) / fmin(before[i], after[i + span]);
            if (!(depth < fmin(best.depth, SHALLOWEST))) {
                continue;
            }
            const size_t last = widest_gap(particles, i, span);
            if (is_empty(particles, count, last) || dips(sums, count, last)) {
                best = (Valley){particles[last].position + width(particles, last, last + 1) / 2,
                                depth};
            }
        }
    }
    return best;
}
