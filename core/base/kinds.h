/* The kinds of plugin. Every list of them in the core is made from this one. */
#pragma once

#include <boed/plugin.h>

/* A row has: the kind in capitals and in lower case; the member that its table cannot do without;
 * the plugin used when a study names none; and the help for its flag. */
#define PLUGIN_KINDS(ROW)                                                                          \
    ROW(MODEL, model, evaluate, NULL, "The model, by name or path; with no STUDY, its example")    \
    ROW(ESTIMATOR, estimator, estimate, "auto", "What computes the gain (default: auto)")          \
    ROW(SAMPLER, sampler, draw, "smc", "What finds the posterior (default: smc)")                  \
    ROW(OPTIMIZER, optimizer, optimize, "multistart",                                              \
        "What searches the designs (default: multistart)")                                         \
    ROW(EXECUTOR, executor, execute, "threads", "Where the model runs (default: threads)")         \
    ROW(EMULATOR, emulator, fit, NULL,                                                             \
        "What stands in for a slow model, such as gp (default: none)")

#define KIND_POSITION(KIND, ...) KIND_POSITION_##KIND,
enum { PLUGIN_KINDS(KIND_POSITION) KIND_COUNT };
enum { KIND_FIRST = BOED_KIND_MODEL, KIND_LAST = KIND_FIRST + KIND_COUNT - 1 };

/* What a study or --emulator says to do without one. */
#define NO_EMULATOR "none"

/* "model", and so on: also the kind's section in a study, and its flag. */
const char *kind_name(boed_kind kind);
/* The plugin used when a study names none, or NULL. A study needs no emulator. */
const char *kind_default(boed_kind kind);
