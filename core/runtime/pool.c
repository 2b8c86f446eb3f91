/* GThreadPool takes tens of microseconds to wake, as long as a whole batch of a fast model. These
 * threads spin briefly before they sleep. They use pthreads, which ThreadSanitizer understands. */
#include "runtime/pool.h"

#include "runtime/thread.h"

#include <glib.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { SPIN_MICROSECONDS = 100 };

typedef struct {
    size_t count, workers;
    LoopBody body;
    void *context;
    atomic_size_t next;
} Loop;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t posted, left;
    Loop *loop;           /* Open to helpers, or NULL. */
    atomic_size_t serial; /* Counts the loops posted. */
    atomic_size_t inside; /* Helpers that are in the loop. */
    atomic_bool taken;    /* A loop is under way. */
    size_t helpers, threads;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
          .posted = PTHREAD_COND_INITIALIZER,
          .left = PTHREAD_COND_INITIALIZER,
          .threads = 1};

size_t pool_cores(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return (size_t)CPU_COUNT(&allowed);
    }
    return g_get_num_processors();
}

size_t pool_threads(void) {
    return pool.threads;
}

void pool_set_threads(size_t threads) {
    pool.threads = CLAMP(threads, 1, pool_cores());
}

static void work(Loop *loop, size_t worker) {
    for (size_t index = loop->next++; index < loop->count; index = loop->next++) {
        loop->body(loop->context, index, worker);
    }
}

static void spin_while(const atomic_size_t *counter, size_t value, bool equal) {
    const gint64 end = g_get_monotonic_time() + SPIN_MICROSECONDS;
    while ((*counter == value) == equal && g_get_monotonic_time() < end) {
        sched_yield();
    }
}

static void *help(void *number) {
    const size_t worker = GPOINTER_TO_SIZE(number);
    size_t seen = 0;
    thread_prepare();
    pthread_mutex_lock(&pool.lock);
    for (;;) {
        while (pool.serial == seen) {
            pthread_cond_wait(&pool.posted, &pool.lock);
        }
        seen = pool.serial;
        Loop *loop = pool.loop;
        if (loop && worker >= loop->workers) {
            continue;
        }
        if (loop) {
            pool.inside++;
            pthread_mutex_unlock(&pool.lock);
            work(loop, worker);
            pthread_mutex_lock(&pool.lock);
            pool.inside--;
            pthread_cond_signal(&pool.left);
        }
        pthread_mutex_unlock(&pool.lock);
        spin_while(&pool.serial, seen, true);
        pthread_mutex_lock(&pool.lock);
    }
    return NULL;
}

/* If the system refuses a thread, the loop makes do with fewer. */
static void start_helpers(size_t helpers) {
    pthread_t thread;
    while (pool.helpers < helpers &&
           pthread_create(&thread, NULL, help, GSIZE_TO_POINTER(pool.helpers + 1)) == 0) {
        pthread_detach(thread);
        pool.helpers++;
    }
}

static void post(Loop *loop) {
    pthread_mutex_lock(&pool.lock);
    pool.loop = loop;
    pool.serial++;
    pthread_cond_broadcast(&pool.posted);
    pthread_mutex_unlock(&pool.lock);
}

static void wait_for_helpers(void) {
    spin_while(&pool.inside, 0, false);
    pthread_mutex_lock(&pool.lock);
    pool.loop = NULL;
    while (pool.inside > 0) {
        pthread_cond_wait(&pool.left, &pool.lock);
    }
    pthread_mutex_unlock(&pool.lock);
}

void pool_loop(size_t count, size_t workers, LoopBody body, void *context) {
    Loop loop = {.count = count,
                 .workers = MIN(count, workers ? workers : pool.threads),
                 .body = body,
                 .context = context};
    if (loop.workers <= 1 || atomic_exchange(&pool.taken, true)) {
        work(&loop, 0);
        return;
    }
    start_helpers(loop.workers - 1);
    post(&loop);
    work(&loop, 0);
    wait_for_helpers();
    pool.taken = false;
}
