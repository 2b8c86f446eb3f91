/* Goes round every use of OpenBLAS and LAPACKE. A plugin that calls this loads both. */
#ifndef BOED_COMMON_BLAS_H
#define BOED_COMMON_BLAS_H

#include <stdbool.h>

#define BLAS_NO_MEMORY "out of memory: OpenBLAS needs 150 MB more than ulimit allows"

/* False if there is no memory for OpenBLAS, which would wait for it for ever. Otherwise call
 * blas_end afterwards, on the same thread. Any thread; pairs may nest, but under a limit on memory
 * they take turns, so do not wait for another thread between the two. */
bool blas_begin(void);
void blas_end(void);

#endif
