#include "evaluation/coordinates.h"

#include <math.h>

/* Named levels have no order, so each gets an input of its own, unless there are more than this. */
enum { MOST_INDICATORS = 12 };

/* Listed values whose ends are this many times apart are taken on a logarithmic scale. */
static const double WIDE_RATIO = 30;
/* A prior is bounded if its values at these two scores are the same. */
static const double FAR_SCORE = 8, FARTHER_SCORE = 9;

typedef enum {
    AXIS_LINEAR,
    AXIS_LOGARITHM,
    AXIS_INDICATOR,
    AXIS_CONDITION,
    AXIS_STEP
} CoordinateForm;

struct Coordinate {
    CoordinateForm form;
    size_t source;       /* Which parameter or design variable. */
    double origin, unit; /* An indicator's origin is its level. */
};

static double on_axis(const Coordinate *axis, double value) {
    if (axis->form == AXIS_INDICATOR) {
        return value == axis->origin;
    }
    return ((axis->form == AXIS_LOGARITHM ? log(value) : value) - axis->origin) / axis->unit;
}

static void add_axis(Coordinates *self, size_t *count, Coordinate axis, double low, double high) {
    const size_t index = coordinates_count(self);
    axis.unit = axis.unit > 0 ? axis.unit : 1;
    self->axes[index] = axis;
    self->input_low[index] = low;
    self->input_high[index] = high;
    ++*count;
}

static void add_parameter(Coordinates *self, size_t parameter) {
    const Prior *prior = &self->study->prior;
    /* A gamma prior too can span decades. */
    const bool positive =
        prior_value(prior, parameter, -FARTHER_SCORE) > 0 &&
        prior_value(prior, parameter, 1) > 3 * prior_value(prior, parameter, -1) &&
        isinf(prior_limit(prior, parameter, 1));
    Coordinate axis = {prior_is_logarithmic(prior, parameter) || positive ? AXIS_LOGARITHM
                                                                          : AXIS_LINEAR,
                       parameter, 0, 1};
    axis.origin = on_axis(&axis, prior_value(prior, parameter, 0));
    axis.unit = on_axis(&axis, prior_value(prior, parameter, 1)) / 2 -
                on_axis(&axis, prior_value(prior, parameter, -1)) / 2;
    double ends[2];
    for (int side = -1; side <= 1; side += 2) {
        const double end = on_axis(&axis, prior_value(prior, parameter, side * FARTHER_SCORE));
        const double before = on_axis(&axis, prior_value(prior, parameter, side * FAR_SCORE));
        ends[side > 0] = fabs(end - before) < 1e-3 ? end : side * (double)INFINITY;
    }
    add_axis(self, &self->shape.parameters, axis, ends[0], ends[1]);
}

static void add_variable(Coordinates *self, size_t index) {
    const Variable *variable = &self->study->space.variables[index];
    const double low = variable->low, high = variable->high;
    size_t *count = &self->shape.designs;
    if (variable->named && variable->levels > 2 && variable->levels <= MOST_INDICATORS) {
        for (size_t level = 1; level <= variable->levels; level++) {
            add_axis(self, count, (Coordinate){AXIS_INDICATOR, index, (double)level, 1}, -INFINITY,
                     INFINITY);
        }
    } else if (!(high > low)) {
        add_axis(self, count, (Coordinate){AXIS_CONDITION, index, low, 1}, -INFINITY, INFINITY);
    } else if (variable->type == VARIABLE_LOGRANGE ||
               (variable->type == VARIABLE_CHOICE && !variable->named && low > 0 &&
                high > WIDE_RATIO * low)) {
        add_axis(self, count, (Coordinate){AXIS_LOGARITHM, index, log(low), log(high) - log(low)},
                 0, 1);
    } else {
        add_axis(self, count, (Coordinate){AXIS_LINEAR, index, low, high - low}, 0, 1);
    }
}

static void bound_outputs(Coordinates *self) {
    const Outputs *outputs = &self->study->outputs;
    const size_t count = self->shape.outputs;
    self->output_low = g_new(double, count);
    self->output_high = g_new(double, count);
    for (size_t k = 0; k < count; k++) {
        self->output_low[k] = -INFINITY;
        self->output_high[k] = INFINITY;
    }
    for (size_t first = 0; first < count; first += outputs->model_count) {
        for (const Output *output = outputs->each; output < outputs->each + outputs->count;
             output++) {
            self->output_low[first + output->position] = output_is_count(output) ? 0 : -INFINITY;
            self->output_high[first + output->position] =
                output->family == BOED_BINOMIAL ? 1 : INFINITY;
        }
    }
}

void coordinates_init(Coordinates *self, const Study *study, bool uses_step) {
    const size_t most = study->prior.count + study->space.count * MOST_INDICATORS + 1;
    *self =
        (Coordinates){.shape = {.size = sizeof(boed_shape),
                                .outputs = MAX(study->sweep.count, 1) * study->outputs.model_count},
                      .study = study,
                      .axes = g_new(Coordinate, most),
                      .input_low = g_new(double, most),
                      .input_high = g_new(double, most)};
    for (size_t p = 0; p < study->prior.count; p++) {
        add_parameter(self, p);
    }
    for (size_t d = 0; d < study->space.count; d++) {
        if (study->sweep.count == 0 || d != study->sweep.variable) {
            add_variable(self, d);
        }
    }
    if (uses_step) {
        add_axis(self, &self->shape.designs, (Coordinate){.form = AXIS_STEP}, -INFINITY, INFINITY);
    }
    bound_outputs(self);
    self->shape.input_low = self->input_low;
    self->shape.input_high = self->input_high;
    self->shape.output_low = self->output_low;
    self->shape.output_high = self->output_high;
}

void coordinates_clear(Coordinates *self) {
    g_free(self->axes);
    g_free(self->input_low);
    g_free(self->input_high);
    g_free(self->output_low);
    g_free(self->output_high);
}

void coordinates_of_parameters(const Coordinates *self, const double *parameters, size_t count,
                               double *scaled) {
    const size_t width = self->shape.parameters;
    for (size_t i = 0; i < count * width; i += width) {
        for (size_t p = 0; p < width; p++) {
            scaled[i + p] = on_axis(&self->axes[p], parameters[i + p]);
        }
    }
}

/* A blank, at 0, is common beside a logarithmic range. So far below the range the scale is
 * straight.
 */
static double on_logarithmic_range(const Coordinate *axis, double value) {
    const double knee = exp(axis->origin) / 4;
    return value >= knee ? on_axis(axis, value)
                         : on_axis(axis, knee) + (value / knee - 1) / axis->unit;
}

void coordinates_of_design(const Coordinates *self, const double *design, size_t step,
                           double *scaled) {
    for (size_t d = 0; d < self->shape.designs; d++) {
        const Coordinate *axis = &self->axes[self->shape.parameters + d];
        scaled[d] = axis->form == AXIS_STEP ? log((double)MAX(step, 1))
                    : axis->form == AXIS_LOGARITHM
                        ? on_logarithmic_range(axis, design[axis->source])
                        : on_axis(axis, design[axis->source]);
    }
}

void coordinates_fit_conditions(Coordinates *self, double *inputs, size_t count) {
    const size_t width = coordinates_count(self);
    for (size_t d = 0; d < width; d++) {
        Coordinate *axis = &self->axes[d];
        double reach = 0;
        for (size_t i = 0; axis->form == AXIS_CONDITION && i < count; i++) {
            reach = fmax(reach, fabs(inputs[i * width + d]));
        }
        /* By a power of two, so that no digit depends on the unit that it had before. */
        const double change = reach > 0 ? ldexp(1, ilogb(reach)) : 1;
        for (size_t i = 0; change != 1 && i < count; i++) {
            inputs[i * width + d] /= change;
        }
        axis->unit *= change;
    }
}
