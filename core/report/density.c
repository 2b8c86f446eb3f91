#include "report/density.h"

#include "base/special.h"

#include <math.h>

enum { POINTS = 200, MOST_PARTICLES = 4096, HALVINGS = 40, MOST_BARS = 12 };

/* Normal scores: how much of a prior is shown, and where it is taken to end. */
static const double SHOWN = 3, END = 8;

/* A positive quantity gets a logarithmic axis if its 90% interval spans this factor. */
static const double WIDE_SPREAD = 30;

const Axis DENSITY_AXIS = {.name = "density", .high = 1.08, .bare = true};

/* Any first particles are a fair sample. */
GArray *sample_new(Column column, size_t particles) {
    GArray *sample = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < particles && sample->len < MOST_PARTICLES; i++) {
        if (isfinite(column.values[i * column.stride])) {
            g_array_append_vals(sample, &column.values[i * column.stride], 1);
        }
    }
    sort_doubles((void *)sample->data, sample->len);
    return sample;
}

static double quantile(const GArray *sample, double probability) {
    return sorted_quantile((const void *)sample->data, sample->len, probability);
}

Axis sample_axis(const GArray *sample, const char *name) {
    const double low = quantile(sample, 0.05), high = quantile(sample, 0.95);
    Axis axis = axis_new(name, quantile(sample, 0) > 0 && high > WIDE_SPREAD * low);
    axis_cover(&axis, quantile(sample, normal_cdf(-SHOWN)));
    axis_cover(&axis, quantile(sample, normal_cdf(SHOWN)));
    /* A ratio's tails can be far too long to show. */
    if (!axis.logarithmic && high > low) {
        axis.low = fmax(axis.low, low - 2 * (high - low));
        axis.high = fmin(axis.high, high + 2 * (high - low));
    }
    axis_pad(&axis, 0.1);
    return axis;
}

Axis parameter_axis(const Campaign *campaign, size_t parameter, bool with_prior) {
    const Prior *prior = &campaign->study->prior;
    g_autoptr(GArray) sample =
        sample_new(quantity_column(campaign, parameter), campaign->ensemble->count);
    Axis axis = axis_new(prior->names[parameter], prior_is_logarithmic(prior, parameter));
    axis.unit = study_unit(campaign->study, axis.name);
    for (int side = -1; side <= 1; side += 2) {
        axis_cover(&axis, sample->len ? quantile(sample, normal_cdf(side * SHOWN)) : NAN);
        if (with_prior) {
            axis_cover(&axis, prior_value(prior, parameter, side * SHOWN));
        }
    }
    axis_pad(&axis, with_prior ? 0.04 : 0.1);
    return axis;
}

void axis_reach(Axis *axis, double value) {
    if (isfinite(value) && !axis_holds(axis, value)) {
        axis_cover(axis, value);
        axis_pad(axis, 0.04);
    }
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

GArray *sample_density(const GArray *sample, const Axis *axis, double low, double high) {
    const size_t count = sample->len;
    if (count == 0) {
        return marks_new();
    }
    g_autofree double *positions = g_memdup2(sample->data, count * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        positions[i] = fmin(fmax(axis_position(axis, positions[i]), -END), END);
    }
    const double width = bandwidth(positions, count);
    const double first = isinf(low) ? low : axis_position(axis, low);
    const double last = axis_position(axis, high);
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

GArray *posterior_density(const Campaign *campaign, size_t parameter, const Axis *axis) {
    const Prior *prior = &campaign->study->prior;
    g_autoptr(GArray) sample =
        sample_new(quantity_column(campaign, parameter), campaign->ensemble->count);
    return sample_density(sample, axis, prior_value(prior, parameter, -END),
                          prior_value(prior, parameter, END));
}

GArray *sample_bars(const GArray *sample) {
    const double *values = (const void *)sample->data;
    g_autoptr(GArray) marks = marks_new();
    double most = 0;
    for (size_t first = 0, end = 0; first < sample->len; first = end) {
        while (end < sample->len && values[end] == values[first]) {
            end++;
        }
        marks_add(marks, values[first], NAN, 0, (double)(end - first));
        most = fmax(most, (double)(end - first));
    }
    for (guint i = 0; i < marks->len; i++) {
        g_array_index(marks, Mark, i).high /= most;
    }
    return marks->len <= MOST_BARS ? g_steal_pointer(&marks) : NULL;
}
