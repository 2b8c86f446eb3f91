/* Solves w_t - (kappa w_x)_x = f on (0, 1), with w = 0 at the start and at both ends, by linear
 * finite elements and the implicit midpoint rule. Here log kappa = sum of c cos(l pi x) u_l / l^2.
 */
#pragma once

#include <stddef.h>

/* A tridiagonal solve waits on each node in turn, so several rods are solved side by side. */
enum { ROD_LANES = 8 };

typedef struct Rod Rod;

/* NULL if memory runs out. Release it with `free`. */
Rod *rod_new(size_t nodes, double dt, size_t modes, double c);

/* f is `strength` times the normal density with mean `center` and sd `width`. */
void rod_set_source(Rod *self, double strength, double center, double width);

/* Takes `time_steps` steps from w = 0 for each of `count` rows of `u`, at most ROD_LANES. */
void rod_solve(Rod *self, const double *u, size_t count, size_t time_steps);

/* w at 0 < x < 1, for row `lane` of the last solve. */
double rod_temperature(const Rod *self, size_t lane, double x);
