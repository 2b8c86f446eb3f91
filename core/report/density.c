#include "report/density.h"

#include "base/special.h"

#include <math.h>

enum { POINTS = 200, MOST_PARTICLES = 4096, HALVINGS = 40 };

/* Normal scores: how much of a prior is shown, and where it is taken to end. */
static const double SHOWN = 3, END = 8;

/* Any first particles are a fair sample. */
static size_t particles_used(const Ensemble *ensemble) {
    return MIN(ensemble->count, MOST_PARTICLES);
}

static double *sorted_values(const Ensemble *ensemble, size_t parameter) {
    double *values = g_new(double, particles_used(ensemble));
    for (size_t i = 0; i < particles_used(ensemble); i++) {
        values[i] = ensemble->values[i * ensemble->parameters + parameter];
    }
    sort_doubles(values, particles_used(ensemble));
    return values;
}

Axis parameter_axis(const Prior *prior, const Ensemble *ensemble, size_t parameter,
                    bool with_prior) {
    g_autofree double *values = sorted_values(ensemble, parameter);
    Axis axis = axis_new(prior->names[parameter], prior_is_logarithmic(prior, parameter));
    for (int side = -1; side <= 1; side += 2) {
        axis_cover(&axis,
                   sorted_quantile(values, particles_used(ensemble), normal_cdf(side * SHOWN)));
        if (with_prior) {
            axis_cover(&axis, prior_value(prior, parameter, side * SHOWN));
        }
    }
    axis_pad(&axis, with_prior ? 0.04 : 0.1);
    return axis;
}

static double position_of(size_t point) {
    return ((double)point + 0.5) / POINTS;
}

static GArray *scaled_marks(const Axis *axis, const double heights[POINTS]) {
    double peak = 0;
    for (size_t i = 0; i < POINTS; i++) {
        peak = fmax(peak, heights[i]);
    }
    GArray *marks = marks_new();
    for (size_t i = 0; i < POINTS; i++) {
        marks_add(marks, axis_value(axis, position_of(i)), heights[i] / peak, 0, heights[i] / peak);
    }
    return marks;
}

static double prior_share_below(const Prior *prior, size_t parameter, double value) {
    double low = -END;
    double high = END;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(prior_value(prior, parameter, middle) < value ? &low : &high) = middle;
    }
    return normal_cdf(low);
}

GArray *prior_density(const Prior *prior, size_t parameter, const Axis *axis) {
    double heights[POINTS];
    double before = prior_share_below(prior, parameter, axis->low);
    for (size_t i = 0; i < POINTS; i++) {
        const double edge = axis_value(axis, (double)(i + 1) / POINTS);
        const double below = prior_share_below(prior, parameter, edge);
        heights[i] = below - before;
        before = below;
    }
    return scaled_marks(axis, heights);
}

/* From the typical width of a fifth of the particles, which unlike their sd is not inflated by the
 * distance between two modes. For a normal it is near the usual sd / count^(1/5). */
static double bandwidth(const double *sorted, size_t count) {
    const size_t span = count / 5;
    g_autofree double *widths = g_new(double, count);
    for (size_t i = 0; i + span < count; i++) {
        widths[i] = sorted[i + span] - sorted[i];
    }
    sort_doubles(widths, count - span);
    return fmax(2 * sorted_quantile(widths, count - span, 0.5) * pow((double)count, -0.2),
                0.5 / POINTS);
}

GArray *posterior_density(const Prior *prior, const Ensemble *ensemble, size_t parameter,
                          const Axis *axis) {
    const size_t count = particles_used(ensemble);
    g_autofree double *positions = sorted_values(ensemble, parameter);
    for (size_t i = 0; i < count; i++) {
        positions[i] = fmin(fmax(axis_position(axis, positions[i]), -END), END);
    }
    const double width = bandwidth(positions, count);
    const double first = axis_position(axis, prior_value(prior, parameter, -END));
    const double last = axis_position(axis, prior_value(prior, parameter, END));
    double heights[POINTS] = {0};
    for (size_t point = 0; point < POINTS; point++) {
        const double here = position_of(point);
        if (here + 0.5 / POINTS < first && positions[0] >= first) {
            continue;
        }
        if (here - 0.5 / POINTS > last && positions[count - 1] <= last) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            const double distance = (positions[i] - here) / width;
            heights[point] += fabs(distance) < END ? exp(-distance * distance / 2) : 0;
        }
        /* Near a bound of the prior, part of each kernel falls where no particle can be. */
        heights[point] /=
            fmax(normal_cdf((last - here) / width) - normal_cdf((first - here) / width), 0.5);
    }
    return scaled_marks(axis, heights);
}
