#include "runtime/progress.h"

#include <stdatomic.h>

static Stage depth;
static const char *_Atomic current_label;
static const void *_Atomic current_reporter;
static _Atomic double part_start, part_length, done;
static _Atomic gint64 began;
static atomic_size_t finished_runs;

Stage progress_begin(const char *label) {
    if (++depth == 1) {
        began = g_get_monotonic_time();
        done = 0;
        current_label = label;
    }
    return depth;
}

void progress_end(Stage stage) {
    depth = stage - 1;
    if (depth == 0) {
        current_label = NULL;
        current_reporter = NULL;
    }
}

void progress_part(Stage stage, const void *reporter, size_t part, size_t parts) {
    if (stage == 1) {
        current_reporter = reporter;
        part_length = 1.0 / (double)parts;
        part_start = (double)part / (double)parts;
        done = part_start;
    }
}

void progress_report(const void *reporter, double fraction) {
    if (reporter == current_reporter && fraction >= 0 && fraction <= 1) {
        done = part_start + part_length * fraction;
    }
}

void progress_count_runs(size_t runs) {
    finished_runs += runs;
}

Progress progress_now(void) {
    return (Progress){.label = current_label,
                      .fraction = done,
                      .seconds = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC,
                      .runs = finished_runs};
}
