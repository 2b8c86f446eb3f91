/* A quick stand-in for a costly, smooth function of a normal score. Any thread may read it. */
#pragma once

typedef struct Curve Curve;
typedef double CurveFunction(double a, double b, double score);

Curve *curve_new(CurveFunction *function, double a, double b);
Curve *curve_ref(Curve *self);
void curve_unref(Curve *self);

/* Good to about ten digits. Where the fit is not, or far out, it calls the function itself. */
double curve_value(const Curve *self, double score);
