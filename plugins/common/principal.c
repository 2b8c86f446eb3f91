#include "principal.h"

#include "blas.h"
#include "linalg.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

bool principal_axes(double *points, size_t count, size_t dimensions, double *axes,
                    double *variances) {
    double *mean = variances;
    memset(mean, 0, dimensions * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        add_scaled(mean, 1 / (double)count, points + i * dimensions, dimensions);
    }
    for (size_t i = 0; i < count; i++) {
        add_scaled(points + i * dimensions, -1, mean, dimensions);
    }
    if (!blas_begin()) {
        return false;
    }
    /* LAPACK puts the least eigenvalue first, so it is given minus the covariance. Its columns are
     * our rows. */
    const int size = (int)dimensions;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, size, (int)count, -1 / (double)count,
                points, size, 0, axes, size);
    const int failure = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, axes, size, variances);
    blas_end();
    if (failure) {
        return false;
    }
    for (size_t k = 0; k < dimensions; k++) {
        variances[k] = -variances[k];
    }
    return true;
}
