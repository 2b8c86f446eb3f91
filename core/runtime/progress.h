/* How far the present work has come, for whoever displays it. */
#pragma once

#include <glib.h>

typedef struct {
    const char *label; /* NULL between stages. */
    double fraction, seconds;
    size_t runs; /* Model runs finished in this process. */
} Progress;

/* A stage lasts until its variable leaves scope: `g_auto(Stage) stage = progress_begin("...");`
 * A stage within another is not shown. The label must be static. */
typedef int Stage;
Stage progress_begin(const char *label);
void progress_end(Stage stage);
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Stage, progress_end, 0)

/* From now on, `reporter`'s fractions from 0 to 1 mean part `part` of the stage's `parts`. */
void progress_part(Stage stage, const void *reporter, size_t part, size_t parts);
/* Ignored unless `reporter` was named last. Any thread, as are the two below. */
void progress_report(const void *reporter, double fraction);
void progress_count_runs(size_t runs);
Progress progress_now(void);
