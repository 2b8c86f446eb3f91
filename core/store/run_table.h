/* Runs in the study's terms: a sweep's run is a row for each of the swept values. */
#pragma once

#include "store/stored_run.h"
#include "study/study.h"

RunSizes run_sizes(const Study *study, bool uses_step);
/* Fills a run's inputs from those in the terms of the study's signature. */
void run_inputs_fill(const Study *study, RunSizes sizes, const double *parameters,
                     const double *design, size_t step, double *inputs);

typedef struct {
    const Study *study; /* Rows have the sizes of its signature. */
    bool uses_step;
    size_t count;
    GArray *values; /* For each row: parameters, design, step, outputs. */
} RunTable;

RunTable *run_table_new(const Study *study, bool uses_step);
void run_table_free(RunTable *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RunTable, run_table_free)

/* With NULL `outputs`, they are NaN. */
void run_table_add(RunTable *self, const double *parameters, const double *design, size_t step,
                   const double *outputs);
void run_table_add_run(RunTable *self, const StoredRun *run);

const double *run_table_parameters(const RunTable *self, size_t row);
const double *run_table_design(const RunTable *self, size_t row);
/* 1 unless the model reads it. */
size_t run_table_step(const RunTable *self, size_t row);
/* All NaN where the run failed. */
const double *run_table_outputs(const RunTable *self, size_t row);
