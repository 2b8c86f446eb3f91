#include "loop/memory.h"

#include <glib/gstdio.h>
#include <math.h>

static const char *const FILES[][2] = {
    {"slurm/memory.max", "8000\n"},
    {"slurm/job_7/memory.max", "5000\n"},
    {"slurm/job_7/step_0/memory.max", "max\n"},
    {"memory/memory.limit_in_bytes", "9000\n"},
    {"memory/job_8/memory.limit_in_bytes", "3000\n"},
};

static void test_a_job_has_the_least_limit_above_it(void) {
    const char *mount = g_get_user_cache_dir();
    for (size_t i = 0; i < G_N_ELEMENTS(FILES); i++) {
        g_autofree char *path = g_build_filename(mount, FILES[i][0], NULL);
        g_autofree char *folder = g_path_get_dirname(path);
        g_mkdir_with_parents(folder, 0700);
        g_assert_true(g_file_set_contents(path, FILES[i][1], -1, NULL));
    }
    g_assert_cmpfloat(memory_group_limit("0::/slurm/job_7/step_0\n", mount), ==, 5000);
    g_assert_cmpfloat(memory_group_limit("0::/slurm/job_9\n", mount), ==, 8000);
    g_assert_cmpfloat(memory_group_limit("5:cpu:/slurm\n4:memory:/job_8\n0::/\n", mount), ==, 3000);
    g_assert_cmpfloat(memory_group_limit("4:memory:/docker/abc\n", mount), ==, 9000);
    g_assert_true(isinf(memory_group_limit("0::/user.slice\n", mount)));
}

int main(int count, char **words) {
    g_test_init(&count, &words, G_TEST_OPTION_ISOLATE_DIRS, NULL);
    g_test_add_func("/memory/job", test_a_job_has_the_least_limit_above_it);
    return g_test_run();
}
