#include "runtime/pool.h"

#include <glib.h>
#include <stdatomic.h>

enum { COUNT = 200, MOST_WORKERS = 5 };

typedef struct {
    size_t workers;
    atomic_int visits[COUNT], busy[MOST_WORKERS];
} Tracker;

static void visit(void *context, size_t index, size_t worker) {
    Tracker *tracker = context;
    g_assert_cmpuint(worker, <, tracker->workers);
    g_assert_cmpint(tracker->busy[worker]++, ==, 0);
    tracker->visits[index]++;
    tracker->busy[worker]--;
}

static void test_each_index_once(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 500; round++) {
        Tracker tracker = {.workers = (size_t)g_rand_int_range(random, 1, MOST_WORKERS + 1)};
        const size_t count = (size_t)g_rand_int_range(random, 0, COUNT);
        pool_loop(count, tracker.workers, visit, &tracker);
        for (size_t i = 0; i < COUNT; i++) {
            g_assert_cmpint(tracker.visits[i], ==, i < count);
        }
    }
}

static void visit_all(void *context, size_t index, size_t worker) {
    (void)worker;
    Tracker *trackers = context;
    trackers[index].workers = 1;
    pool_loop(COUNT, MOST_WORKERS, visit, &trackers[index]);
}

static void test_an_inner_loop_stays_on_its_thread(void) {
    static Tracker trackers[8];
    pool_loop(G_N_ELEMENTS(trackers), 3, visit_all, trackers);
    for (size_t i = 0; i < G_N_ELEMENTS(trackers) * COUNT; i++) {
        g_assert_cmpint(trackers[i / COUNT].visits[i % COUNT], ==, 1);
    }
}

/* Each call waits for all the others, so this ends only if they truly overlap. */
static void meet(void *context, size_t index, size_t worker) {
    (void)index;
    (void)worker;
    atomic_int *arrived = context;
    for (++*arrived; *arrived < MOST_WORKERS;) {
        g_usleep(100);
    }
}

static void test_workers_overlap(void) {
    atomic_int arrived = 0;
    pool_loop(MOST_WORKERS, MOST_WORKERS, meet, &arrived);
    g_assert_cmpint(arrived, ==, MOST_WORKERS);
}

int main(int count, char **words) {
    g_test_init(&count, &words, NULL);
    g_test_add_func("/pool/each-index-once", test_each_index_once);
    g_test_add_func("/pool/inner-loop", test_an_inner_loop_stays_on_its_thread);
    g_test_add_func("/pool/workers-overlap", test_workers_overlap);
    return g_test_run();
}
