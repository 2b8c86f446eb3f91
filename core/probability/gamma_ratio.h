/* The distribution that gamma and beta priors and Student's t rest on. See base/special.h for
 * scores. */
#pragma once

/* The distribution of t = log((A / a) / (B / b)), for gamma variables A and B of shapes a and b:
 * twice Fisher's z. The gamma, beta, Student, Poisson and binomial distributions all reduce to it.
 * With ENDLESS_SHAPE for b, B / b is 1. */
#define ENDLESS_SHAPE 1e40
double gamma_ratio_score(double a, double b, double t);
double gamma_ratio_value(double a, double b, double score);

double student_score(double df, double x);
double student_value(double df, double score);
