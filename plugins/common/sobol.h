/* Owen-scrambled Sobol points: each is uniform on the open unit cube, and together they are spread
 * far more evenly than independent draws. Every aligned run of 2^k indices is balanced, and the
 * lowest dimensions are the best. A stream picks the scrambling. Any thread may call these. */
#ifndef BOED_COMMON_SOBOL_H
#define BOED_COMMON_SOBOL_H

#include <boed/host.h>

/* One coordinate of one point, strictly inside (0, 1). `index` is below 2^32. */
double sobol_coordinate(boed_stream stream, size_t index, size_t dimension);

/* Fills `points`, count x dimensions, with the same numbers more quickly: points from
 * `first_index` on, and of each the coordinates from `first_dimension` on. */
void sobol_points(boed_stream stream, size_t first_index, size_t count, size_t first_dimension,
                  size_t dimensions, double *points);

#endif
