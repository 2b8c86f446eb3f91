#include "principal.h"

#include "linalg.h"

#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>
#include <string.h>

static pthread_once_t blas_once = PTHREAD_ONCE_INIT;

/* OpenBLAS's digits depend on its thread count. */
static void set_up_blas(void) {
    openblas_set_num_threads(1);
    (void)LAPACKE_get_nancheck(); /* It sets a global on its first call. */
}

bool principal_axes(double *points, size_t count, size_t dimensions, double *axes,
                    double *variances) {
    pthread_once(&blas_once, set_up_blas);
    double *mean = variances;
    memset(mean, 0, dimensions * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        add_scaled(mean, 1 / (double)count, points + i * dimensions, dimensions);
    }
    for (size_t i = 0; i < count; i++) {
        add_scaled(points + i * dimensions, -1, mean, dimensions);
    }
    /* LAPACK puts the least eigenvalue first, so it is given minus the covariance. Its columns are
     * our rows. */
    const int size = (int)dimensions;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, size, (int)count, -1 / (double)count,
                points, size, 0, axes, size);
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, axes, size, variances) != 0) {
        return false;
    }
    for (size_t k = 0; k < dimensions; k++) {
        variances[k] = -variances[k];
    }
    return true;
}
