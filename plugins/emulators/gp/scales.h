/* The changes of variable that make a model look alike everywhere, as a process assumes. */
#ifndef BOED_GP_SCALES_H
#define BOED_GP_SCALES_H

#include "sample.h"

/* An input in units of its length scale. One with a range is also stretched at either end, by a
 * logarithm, for models whose action is all there. */
typedef struct {
    double low, width; /* Of the range; the width is infinite if there is none. */
    double near, far;  /* How strong the stretch is at the low end, and at the high. */
    double origin, span, length;
} InputScale;

/* The last three are logarithms. */
InputScale input_scale(const boed_shape *shape, size_t input, double length, double near,
                       double far);
double input_scaled(const InputScale *self, double value);

/* An output as it is; or as its logarithm, or a probability's logit, down to a size of `knee`,
 * below which it is straight, so that zeros and changes of sign do no harm. */
typedef struct {
    enum { STRAIGHT, LOGARITHM, LOGIT } form;
    double low, unit, knee; /* The knee is in that unit, from that low. */
} OutputScale;

/* For one of a sample's outputs. `knee` is a logarithm, or infinite for a straight scale. */
OutputScale output_scale(const Sample *sample, size_t output, double knee);
double output_scaled(const OutputScale *self, double value);
double output_unscaled(const OutputScale *self, double scaled);
/* The derivative of output_unscaled, at the point where it gives `value`, in the scale's unit. */
double output_stretch(const OutputScale *self, double value);
/* What an error of this sd about a scaled value comes to. */
double output_error(const OutputScale *self, double scaled, double sd);

#endif
