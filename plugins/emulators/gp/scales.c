#include "scales.h"

#include <float.h>
#include <math.h>

/* A range is made as wide as the bulk of a prior. */
static const double RANGE_WIDTH = 4;
/* No knee is below this many noise sds: smaller values need not be told apart. */
static const double LEAST_KNEE = 0.01;

static double stretched(const InputScale *self, double share) {
    const double inside = fmin(fmax(share, 0), 1);
    const double low = 1 + self->near * inside, high = 1 + self->far * (1 - inside);
    return log(low / high) + (share - inside) * (self->near / low + self->far / high);
}

InputScale input_scale(const boed_shape *shape, size_t input, double length, double near,
                       double far) {
    InputScale self = {.low = shape->input_low[input],
                       .width = shape->input_high[input] - shape->input_low[input],
                       .near = exp(near),
                       .far = exp(far),
                       .length = exp(length)};
    self.span = stretched(&self, 1) - stretched(&self, 0);
    self.origin = stretched(&self, 0) + self.span / 2;
    return self;
}

double input_scaled(const InputScale *self, double value) {
    if (isfinite(self->width)) {
        value = RANGE_WIDTH * (stretched(self, (value - self->low) / self->width) - self->origin) /
                self->span;
    }
    return fmin(fmax(value, -1e6), 1e6) / self->length;
}

OutputScale output_scale(const Sample *sample, size_t output, double knee) {
    const double *values = sample->values + output * sample->count;
    const double *noise = sample->noise + output * sample->count;
    const double low = sample->shape->output_low[sample->first_output + output];
    const double width = sample->shape->output_high[sample->first_output + output] - low;
    double largest = DBL_MIN, finest = INFINITY;
    for (size_t i = 0; i < sample->count; i++) {
        largest = fmax(largest, fabs(values[i]));
        finest = fmin(finest, noise[i]);
    }
    if (isinf(knee)) {
        return (OutputScale){STRAIGHT, 0, largest, 1};
    }
    OutputScale self = isfinite(width) ? (OutputScale){LOGIT, low, width, 0}
                                       : (OutputScale){LOGARITHM, 0, largest, 0};
    self.knee = fmin(exp(knee) + fmax(LEAST_KNEE * finest / self.unit, 1e-300), 1e3);
    return self;
}

double output_scaled(const OutputScale *self, double value) {
    const double x = (value - self->low) / self->unit;
    if (self->form == LOGIT) {
        return log((fmax(x, 0) + self->knee) / (fmax(1 - x, 0) + self->knee));
    }
    return self->form == LOGARITHM ? asinh(x / self->knee) : x;
}

double output_unscaled(const OutputScale *self, double scaled) {
    double x = scaled;
    if (self->form == LOGIT) {
        x = (1 + 2 * self->knee) / (1 + exp(-scaled)) - self->knee;
    } else if (self->form == LOGARITHM) {
        const double growth = exp(scaled);
        x = self->knee * (growth - 1 / growth) / 2;
    }
    return fmin(fmax(self->low + x * self->unit, -DBL_MAX), DBL_MAX);
}

double output_stretch(const OutputScale *self, double value) {
    const double x = (value - self->low) / self->unit;
    if (self->form == LOGIT) {
        return (fmax(x, 0) + self->knee) * (fmax(1 - x, 0) + self->knee) / (1 + 2 * self->knee);
    }
    return self->form == LOGARITHM ? hypot(x, self->knee) : 1;
}

double output_error(const OutputScale *self, double scaled, double sd) {
    if (self->form == STRAIGHT) {
        return sd * self->unit;
    }
    /* Two sds out, since a bent scale makes the far errors the large ones. */
    return output_unscaled(self, scaled + 2 * sd) / 4 - output_unscaled(self, scaled - 2 * sd) / 4;
}
