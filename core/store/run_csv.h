/* Runs as CSV: parameters, design variables, the step if the model reads it, and outputs. */
#pragma once

#include "store/run_table.h"

/* A row with no outputs says `failed`; or, if the runs are `wanted`, nothing. */
char *run_csv_write(const RunTable *table, bool wanted);

/* Whether that text is within the limits of run_file_read. */
bool run_csv_is_importable(const RunTable *table, const char *text);

typedef struct {
    GPtrArray *runs;   /* Of StoredRun, each once. */
    GPtrArray *places; /* "FILE:LINE" of each. */
    size_t repeated;   /* Runs that the file had more than once. */
    size_t empty;      /* Rows with no outputs. */
} RunFile;

/* Reads and checks all of a file, as forgivingly as a data file. */
RunFile *run_file_read(const Study *study, bool uses_step, const char *path, GError **error);
void run_file_free(RunFile *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RunFile, run_file_free)
