/* A model predicts the outputs of an experiment, without noise, from parameters and a design.
 * The same input must always give the same outputs. The rules in plugin.h apply. */
#ifndef BOED_MODEL_H
#define BOED_MODEL_H

#include <boed/plugin.h>

/* Runs that share one design. Values are in the user's units. Outputs are in the study's order.
 * So are inputs, unless the model has `parameter_names` or `design_names`. */
typedef struct boed_batch boed_batch;
struct boed_batch {
    size_t size;
    const boed_host *host;
    size_t count;             /* The number of runs, at least 1. */
    const double *parameters; /* count x parameters */
    const double *design;     /* One value for each design variable. */
    size_t step;              /* The experiment's number, from 1. Only for BOED_USES_STEP. */
    /* count x outputs, for the model to fill. NaN or infinity marks that one run as failed, which
     * boed survives. Return an error only when no further run could work. */
    double *outputs;
    /* Marks run `row` (from 0) as failed and says why. Write no more of that row's outputs. See
     * boed_run_failed, and for `lost`, boed_run_lost. */
    void (*fail_run)(const boed_batch *batch, size_t row, bool lost, const char *message);
};

enum {
    /* The outputs depend on `step`. Without this flag, one run may serve several steps. */
    BOED_USES_STEP = 1,
    /* Two runs cannot overlap in one process, as with Fortran's COMMON and SAVE. The host then
     * gives each worker a process of its own. */
    BOED_GLOBAL_STATE = 2,
    /* Since 1.1. Another program makes the runs, so the host cannot see all that they depend on. It
     * then stores every run, however quick, and once for each version makes up to 4 of them twice,
     * to warn of a model that does not repeat itself. */
    BOED_EXTERNAL = 4,
    /* Since 1.1. It may change between any two commands with no sign in its options or files.
     * Unless the study has a model_version, each command then makes up to 4 earlier runs again
     * before it trusts the stored runs or the cache, and starts a new version if they differ. */
    BOED_CHANGES_UNSEEN = 8,
    /* Since 1.1. It cannot be run from here, so `evaluate` is never called. An emulator predicts
     * from the runs that the user imports: gp, unless the study names another. */
    BOED_STORED_ONLY = 16
};

/* What `describe` may change, once the options are known. */
typedef struct boed_traits {
    size_t size;
    uint32_t flags; /* Arrives as the table's. */
    size_t workers; /* How many runs to make at once. Arrives as the user's thread count. */
    /* Since 1.1. As `revision` in boed_model, and arrives as the table's. A text that is set here
     * must last until `destroy`, and is ignored if the study has a model_version. */
    const char *revision;
    /* Since 1.1. One for each design variable; all arrive false. Set those for which infinity has a
     * meaning, such as the steady state, and data may then give `inf`. */
    bool *takes_infinity;
} boed_traits;

typedef struct boed_model {
    BOED_COMMON_MEMBERS
    /* The sizes that a study must have. 0 takes any: `create` is told the study's. */
    size_t parameters, designs, outputs;
    uint32_t flags; /* BOED_USES_STEP and the flags beside it, joined by "|". */
    /* Required. Makes the batch's runs. Each worker has an instance, and they run at once. */
    boed_status (*evaluate)(void *self, const boed_batch *batch);
    /* Optional. The text of a study for this model, for `--model NAME` and `boed check`. */
    const char *example;
    /* Optional. Called once after `create`. Every instance must give the same answer. */
    void (*describe)(void *self, boed_traits *traits);
    /* Optional. Called once before an instance's first run, for slow set-up such as reaching a
     * server. A command that needs no run never calls it. */
    boed_status (*start)(void *self);

    /* Since 1.1. Optional. The names of its inputs, separated by spaces: "amount rate". `u[3]`
     * stands for u1 u2 u3. The model then gets just these, in this order, and boed_setup lists them
     * so. The study may have them in any order and in either section, and is refused if it lacks
     * one. If one list is NULL, it stands for all else in that section of the study, in the study's
     * order. */
    const char *parameter_names, *design_names;
    /* Since 1.1. Optional. Stored runs are reused while this text stays the same, however the
     * plugin is rebuilt. Change it whenever an output or a default may change. Without it, any
     * change to the plugin's file starts a new version of the model. */
    const char *revision;
    /* Since 1.1. Optional. The names of the options that change no output, such as a time limit,
     * separated by spaces. Stored runs are reused whatever values these have. */
    const char *neutral_options;
} boed_model;

#define BOED_MODEL(...) BOED_PLUGIN(BOED_KIND_MODEL, boed_model, __VA_ARGS__)

/* An optional ability, returned by the model's `extension` under this name. */
#define BOED_JACOBIAN "boed.jacobian"

typedef struct boed_jacobian {
    size_t size; /* sizeof(boed_jacobian) */
    /* As the model's `evaluate`, and also fills `derivatives`, count x outputs x parameters, with
     * each output's derivative by each parameter. */
    boed_status (*evaluate)(void *self, const boed_batch *batch, double *derivatives);
} boed_jacobian;

/* Since 1.1. An optional ability, for a model whose runs can share their work where they differ
 * only in some design variables, as one integration serves every sampling time. */
#define BOED_SERIES "boed.series"

typedef struct boed_series {
    size_t size; /* sizeof(boed_series) */
    /* Whether runs that differ in this design variable, counted from 0, share their work. It needs
     * no `start`. */
    bool (*shares)(void *self, size_t design_variable);
    /* As the model's `evaluate`, but the batch's `design` is length x designs, and run i has design
     * i % length. Its runs come `length` at a time with the same parameters, and their designs
     * differ only in variables that `shares` names. Each run's outputs must have the very digits
     * that `evaluate` gives it alone. */
    boed_status (*evaluate)(void *self, const boed_batch *batch, size_t length);
} boed_series;

/* Since 1.1. An optional ability, for a model that cannot take every number as it is, such as one
 * that writes its inputs into fixed columns. The host warns of what it finds, and `boed check`
 * fails it. */
#define BOED_PRECISION "boed.precision"

typedef struct boed_precision {
    size_t size; /* sizeof(boed_precision) */
    /* `values` are `count` typical values of the input `name`, which may be "step", in rising
     * order. If the model would alter them enough to matter, it returns true, and writes how and
     * what to do into `message`, of BOED_MESSAGE_SIZE bytes. It runs nothing and needs no `start`.
     */
    bool (*alters)(void *self, const char *name, const double *values, size_t count, char *message);
} boed_precision;

/* This input has no answer, for the reason given. The user is shown the first such reason. */
BOED_PRINTF(3)
static inline void boed_run_failed(const boed_batch *batch, size_t row, const char *format, ...) {
    BOED_FORMAT(message, format);
    batch->fail_run(batch, row, false, message);
}

/* The run was lost to a time-out or a signal, so the machine may be at fault. The host tries it
 * again before it counts as failed. */
BOED_PRINTF(3)
static inline void boed_run_lost(const boed_batch *batch, size_t row, const char *format, ...) {
    BOED_FORMAT(message, format);
    batch->fail_run(batch, row, true, message);
}

#endif
