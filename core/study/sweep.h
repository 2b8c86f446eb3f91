/* [study] sweep: a design variable that the model is not given, since one run answers for all its
 * values. */
#pragma once

#include "study/signature.h"
#include "study/space.h"

typedef struct {
    size_t count;    /* Of values; 0 if the study has no sweep. */
    size_t variable; /* Which design variable. */
    char *name;      /* Borrowed. */
    double *values;  /* In the order written. */
    /* One run's. Its outputs are the study's at each value in turn: y_1, z_1, y_2, z_2. */
    Signature signature;
    const char *const **level_names; /* Of its design variables, as in boed_setup. */
} Sweep;

/* `entry` may be NULL. The sweep borrows names from the signature. */
bool sweep_read(Sweep *self, const Entry *entry, const Space *space, const Signature *signature,
                GError **error);
void sweep_clear(Sweep *self);

/* With no sweep, a design of `count` variables is copied whole, and is at part 0. */

/* Which of the values a design has. Any other is refused at `place`, which may be NULL. */
bool sweep_find(const Sweep *self, const double *design, const char *place, size_t *part,
                GError **error);
void sweep_leave_out(const Sweep *self, const double *design, size_t count, double *rest);
void sweep_put_in(const Sweep *self, const double *rest, size_t count, size_t part, double *design);
