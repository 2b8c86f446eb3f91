#include "blas.h"

#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* OpenBLAS maps a buffer of up to 128 MB for each call that overlaps another, and keeps it. */
static const size_t BUFFER_BYTES = (size_t)144 << 20;

static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static bool is_limited, has_buffer;

static bool has_limit(unsigned resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static void set_up(void) {
    openblas_set_num_threads(1);  /* Its digits depend on their number. */
    (void)LAPACKE_get_nancheck(); /* It sets a global on its first call. */
    is_limited = has_limit(RLIMIT_AS) || has_limit(RLIMIT_DATA);
}

static bool take_buffer(void) {
    void *room =
        mmap(NULL, BUFFER_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) {
        return false;
    }
    munmap(room, BUFFER_BYTES);
    double one = 1;
    LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', 1, &one, 1);
    return true;
}

bool blas_begin(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    if (!is_limited) {
        return true;
    }
    pthread_mutex_lock(&turn);
    has_buffer = has_buffer || take_buffer();
    const bool ready = has_buffer;
    if (!ready) {
        pthread_mutex_unlock(&turn);
    }
    return ready;
}

void blas_end(void) {
    if (is_limited) {
        pthread_mutex_unlock(&turn);
    }
}
