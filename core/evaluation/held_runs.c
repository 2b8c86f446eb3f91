#include "evaluation/held_runs.h"

HeldRuns held_runs_new(void) {
    return (HeldRuns){g_ptr_array_new_with_free_func(g_free),
                      g_hash_table_new(run_hash, run_hash_equal)};
}

void held_runs_clear(HeldRuns *self) {
    g_ptr_array_unref(self->runs);
    g_hash_table_unref(self->index);
}

void held_runs_empty(HeldRuns *self) {
    g_hash_table_remove_all(self->index);
    g_ptr_array_set_size(self->runs, 0);
}

void held_runs_add(HeldRuns *self, StoredRun *run) {
    const StoredRun *known = g_hash_table_lookup(self->index, run);
    if (known && (known->derivatives || !run->derivatives)) {
        g_free(run);
        return;
    }
    g_ptr_array_add(self->runs, run);
    g_hash_table_add(self->index, run);
}

void held_runs_move(HeldRuns *self, HeldRuns *other) {
    g_hash_table_remove_all(other->index);
    gsize count = 0;
    g_autofree void **runs = g_ptr_array_steal(other->runs, &count);
    for (size_t i = 0; i < count; i++) {
        held_runs_add(self, runs[i]);
    }
}

const StoredRun *held_runs_find(const HeldRuns *self, const StoredRun *wanted, RunSizes sizes) {
    const StoredRun *run = g_hash_table_lookup(self->index, wanted);
    return run && stored_run_same_inputs(run, wanted, sizes) ? run : NULL;
}
