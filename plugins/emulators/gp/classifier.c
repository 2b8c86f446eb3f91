#include "classifier.h"

#include <math.h>

enum { SWEEPS = 16 };

/* All the values move at once, so each goes only this share of the way. */
static const double DAMPING = 0.5;
static const double LEAST_PRECISION = 1e-6;

/* The logarithms of a length scale and a nugget. Edges run from straight to winding, and with the
 * last, runs fail nearly at random. */
static const double FORMS[][2] = {{2, -12}, {1, -10}, {0, -8}, {1, -1}};

/* Moves one run's stand-in value, and returns the log of the chance that the others give its sign.
 */
static double update(Process *process, size_t run) {
    const double sign = process->sample.values[run];
    double variance = 0;
    const double mean = process->centred[run] - process_miss(process, 0, run, &variance);
    const double sd = sqrt(fmax(variance - process->doubts[run], 1e-12));
    const double score = fmin(fmax(sign * mean / sd, -8), 8);
    const double chance = erfc(-score * M_SQRT1_2) / 2;
    const double hazard = exp(-score * score / 2) / sqrt(2 * M_PI) / chance;
    const double shrinking = hazard * (score + hazard);
    const double own = DAMPING * shrinking / (1 - shrinking) / (sd * sd) + LEAST_PRECISION;
    const double kept = (1 - DAMPING) / process->doubts[run];
    const double value = mean + sign * sd / (score + hazard);
    process->doubts[run] = 1 / (own + kept);
    process->centred[run] = (own * value + kept * process->centred[run]) / (own + kept);
    return log(chance);
}

/* Returns how well each run's outcome is told from the others', or minus infinity. */
static double propagate(Process *process, const Kernel *kernel) {
    for (size_t run = 0; run < process->sample.count; run++) {
        process->centred[run] = process->sample.values[run];
        process->doubts[run] = 1;
    }
    double merit = 0;
    for (size_t sweep = 0; process_condition(process, kernel, NULL); sweep++) {
        if (sweep == SWEEPS) {
            return merit;
        }
        merit = 0;
        for (size_t run = 0; run < process->sample.count; run++) {
            merit += update(process, run);
        }
    }
    return -INFINITY;
}

bool classify(Process *process, const Kernel *known) {
    if (known && isfinite(propagate(process, known))) {
        return true;
    }
    Kernel kernel = {.smoothness = ROUGH}, best = kernel;
    double most = -INFINITY;
    for (size_t i = 0; i < sizeof FORMS / sizeof *FORMS; i++) {
        /* A straight edge is mostly the trend's. */
        kernel.numbers[LINEAR] = FORMS[i][0];
        kernel.numbers[NUGGET] = FORMS[i][1];
        for (size_t d = 0; d < process->sample.dimensions; d++) {
            kernel.numbers[FIRST_INPUT + d * PER_INPUT + LENGTH] = FORMS[i][0];
        }
        const double merit = propagate(process, &kernel);
        if (merit > most) {
            most = merit;
            best = kernel;
        }
    }
    return isfinite(most) && isfinite(propagate(process, &best));
}
