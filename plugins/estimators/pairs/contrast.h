/* The contrastive bounds: q(y) is the mean of the particles' likelihoods of y. With the particle
 * that made y among them it gives a lower bound, and without it an upper one. */
#ifndef BOED_ESTIMATORS_CONTRAST_H
#define BOED_ESTIMATORS_CONTRAST_H

#include "../shared/bounds.h"

typedef struct {
    Average lower, upper;
    /* The mean posterior weight of the particle that made a measurement. Near 1, measurements tell
     * all particles apart, and the lower bound has run into its ceiling of log J. */
    double isolation;
} Contrast;

/* It bounds the gain about all parameters, whatever the targets. */
boed_status contrast_particles(const boed_question *question, Contrast *contrast);

#endif
