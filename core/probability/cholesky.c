#include "probability/cholesky.h"

#include <math.h>

/* By hand, as the core links no LAPACK, whose digits would depend on the processor. */
size_t cholesky(double *matrix, size_t size) {
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        for (size_t j = 0; j <= i; j++) {
            const double *above = matrix + j * size;
            double rest = row[j];
            for (size_t k = 0; k < j; k++) {
                rest -= row[k] * above[k];
            }
            /* A singular matrix can leave a pivot of rounding error. */
            if (j == i && !(rest > 1e-14)) {
                return i;
            }
            row[j] = j == i ? sqrt(rest) : rest / above[j];
        }
        for (size_t j = i + 1; j < size; j++) {
            row[j] = 0;
        }
    }
    return size;
}
