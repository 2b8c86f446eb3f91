/* A quick stand-in for a costly, smooth function of a normal score. Any thread may read it. */
#pragma once

typedef struct Interpolant Interpolant;
typedef double ScoreFunction(double a, double b, double score);

Interpolant *interpolant_new(ScoreFunction *function, double a, double b);
Interpolant *interpolant_ref(Interpolant *self);
void interpolant_unref(Interpolant *self);

/* Good to about ten digits. Where the fit is not, or far out, it calls the function itself. */
double interpolant_value(const Interpolant *self, double score);
