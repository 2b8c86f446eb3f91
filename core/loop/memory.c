#include "loop/memory.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* What a particle takes across the core and the default plugins, with room to spare. */
enum { BYTES_PER_PARTICLE = 256, BYTES_PER_PARAMETER = 128, BYTES_PER_OUTPUT = 384 };

static double group_limit(const char *path) {
    g_autofree char *text = NULL;
    const double bytes =
        g_file_get_contents(path, &text, NULL, NULL) ? g_ascii_strtod(text, NULL) : 0;
    return bytes > 0 ? bytes : INFINITY;
}

static double process_limit(unsigned resource) {
    struct rlimit limit;
    const bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

static double usable_bytes(void) {
    const double limits[] = {group_limit("/sys/fs/cgroup/memory.max"),
                             group_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
                             process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)};
    double least = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++) {
        least = fmin(least, limits[i]);
    }
    return least;
}

bool memory_check(const Study *study, GError **error) {
    const double outputs = (double)study->outputs.count * (double)study->batch;
    const double each = BYTES_PER_PARTICLE + BYTES_PER_PARAMETER * (double)study->prior.count +
                        BYTES_PER_OUTPUT * outputs;
    const double needed = each * (double)study->particles;
    const double usable = usable_bytes();
    if (needed <= usable) {
        return true;
    }
    return refuse(error, study_place(study, "particles"),
                  "%zu particles would need about %.1f GB of memory, and there is %.1f GB; use at "
                  "most %.0f particles",
                  study->particles, needed / 1e9, usable / 1e9, floor(usable / each));
}
