/* Which latents each row depends on, found by changing them and watching its predictions. */
#ifndef BOED_SAMPLERS_DEPENDENCE_H
#define BOED_SAMPLERS_DEPENDENCE_H

#include <boed/sampler.h>

/* Start from `Dependence dependence = {0}`. */
typedef struct {
    size_t rows, capacity;
    bool *table; /* rows x parameters */
    /* A row was seen to depend on a latent that the table does not list, so it must not be used. */
    bool refuted;
} Dependence;

/* Makes room for all of the data's rows. False if memory ran out. */
bool dependence_grow(Dependence *self, const boed_data *data);
void dependence_clear(Dependence *self);

/* Fills in the last row. */
boed_status dependence_add_row(Dependence *self, const boed_data *data, boed_stream stream);

#endif
