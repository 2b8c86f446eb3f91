#include "loop/memory.h"

#include "probability/noise.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* What a particle takes across the core and the default plugins, with room to spare. */
enum { BYTES_PER_PARTICLE = 256, BYTES_PER_PARAMETER = 128, BYTES_PER_OUTPUT = 384 };
/* Correlated noise of varying size needs a few matrices over all the outputs of a batch. */
enum { BYTES_PER_CORRELATION = 32 };
/* Every score of a batch goes through all its predictions, and a search makes thousands. */
static const double MOST_BATCH_PREDICTIONS = 1 << 25;

/* The least limit in the file `name` of a group and of those above it. In a container, the group
 * may be mounted as the root, so that its own folder is missing. */
static double inherited_limit(const char *mount, const char *group, const char *name) {
    double least = INFINITY;
    g_autofree char *folder = g_strdup(group);
    for (char *end = folder + strlen(folder); end; end = strrchr(folder, '/')) {
        *end = '\0';
        g_autofree char *path = g_strconcat(mount, folder, "/", name, NULL);
        g_autofree char *text = NULL;
        const double bytes =
            g_file_get_contents(path, &text, NULL, NULL) ? g_ascii_strtod(text, NULL) : 0;
        least = bytes > 0 ? fmin(least, bytes) : least;
    }
    return least;
}

double memory_group_limit(const char *groups, const char *mount) {
    g_auto(GStrv) lines = g_strsplit(groups, "\n", -1);
    g_autofree char *old_mount = g_build_filename(mount, "memory", NULL);
    double least = INFINITY;
    for (char **line = lines; *line; line++) {
        /* NUMBER:CONTROLLERS:GROUP, with no controllers in the second version of cgroups. */
        g_auto(GStrv) fields = g_strsplit(*line, ":", 3);
        if (g_strv_length(fields) == 3 && !*fields[1]) {
            least = fmin(least, inherited_limit(mount, fields[2], "memory.max"));
        } else if (g_strv_length(fields) == 3 && strstr(fields[1], "memory")) {
            least = fmin(least, inherited_limit(old_mount, fields[2], "memory.limit_in_bytes"));
        }
    }
    return least;
}

static double process_limit(unsigned resource) {
    struct rlimit limit;
    const bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

static double usable_bytes(void) {
    g_autofree char *groups = NULL;
    g_file_get_contents("/proc/self/cgroup", &groups, NULL, NULL);
    const double limits[] = {memory_group_limit(groups ? groups : "0::/", "/sys/fs/cgroup"),
                             process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)};
    double least = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++) {
        least = fmin(least, limits[i]);
    }
    return least;
}

static double bytes_per_particle(const Study *study, size_t experiments) {
    return BYTES_PER_PARTICLE + BYTES_PER_PARAMETER * (double)study->prior.count +
           BYTES_PER_OUTPUT * (double)study->outputs.count * (double)experiments;
}

static double bytes_for_batch(const Study *study, size_t experiments) {
    const double outputs = (double)study->outputs.count * (double)experiments;
    const bool dense =
        study->outputs.correlation && !noise_decorrelates(&study->outputs, experiments);
    return bytes_per_particle(study, experiments) * (double)study->particles +
           (dense ? BYTES_PER_CORRELATION * outputs * outputs : 0);
}

bool memory_check_batch(const Study *study, size_t size, size_t pending, GError **error) {
    if (size + pending <= 1) {
        return true;
    }
    const double needed = bytes_for_batch(study, size + pending);
    const double usable = usable_bytes();
    size_t most = size + pending;
    while (most > 1 && bytes_for_batch(study, most) > usable) {
        most--;
    }
    const double each = (double)study->outputs.count * (double)study->particles;
    const double longest = fmax(floor(MOST_BATCH_PREDICTIONS / each), 1);
    if (needed <= usable && (double)size > longest) {
        return refuse(error, study_place(study, "batch"),
                      "a batch of %zu experiments would put %.1f GB of predictions through memory "
                      "for each design that is tried; with %zu particles the most is %.0f",
                      size, (double)size * each * sizeof(boed_prediction) / 1e9, study->particles,
                      longest);
    }
    return needed <= usable ||
           refuse(error, study_place(study, "batch"),
                  "a batch of %zu experiments%s would need about %.1f GB of memory, and there is "
                  "%.1f GB; with %zu particles the most is %zu",
                  size + pending, pending ? ", with those pending," : "", needed / 1e9,
                  usable / 1e9, study->particles, MIN(most, (size_t)longest));
}

bool memory_check(const Study *study, GError **error) {
    const double each = bytes_per_particle(study, 1);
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
