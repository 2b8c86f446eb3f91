/* The command line: its flags, its commands and their help. */
#pragma once

#include "base/fault.h"
#include "base/kinds.h"

#define KIND_FLAG(KIND, ...) FLAG_##KIND,

/* In the order that help lists them. The first are in the order of boed_kind. */
typedef enum {
    PLUGIN_KINDS(KIND_FLAG) // One flag for each kind.
    FLAG_SET,
    FLAG_DATA,
    FLAG_PARTICLES,
    FLAG_BUDGET,
    FLAG_MAX_RUNS,
    FLAG_TARGET,
    FLAG_SEED,
    FLAG_THREADS,
    FLAG_PLUGIN_PATH,
    FLAG_NO_CACHE,
    FLAG_JSON,
    FLAG_QUIET,
    FLAG_HELP,
    FLAG_VERSION,
    /* The rest belong to single commands. */
    FLAG_STEPS,
    FLAG_BATCH,
    FLAG_OUT,
    FLAG_REPLAY,
    FLAG_TRACE,
    FLAG_PENDING,
    FLAG_ROW,
    FLAG_TOGETHER,
    FLAG_AT,
    FLAG_GRID,
    FLAG_SAMPLES,
    FLAG_EXPORT,
    FLAG_IMPORT,
    FLAG_ADOPT,
    FLAG_FORGET,
    FLAG_WANTED,
    FLAG_EXAMPLE,
    FLAG_ALL,
    FLAG_TAP,
    FLAG_ONLY,
    FLAG_TIMEOUT,
    FLAG_LANGUAGE,
    FLAG_COUNT
} Flag;

#define FLAG(name) (UINT64_C(1) << FLAG_##name)
/* What every command takes, and what every command that runs a study takes. */
#define BASIC_FLAGS (FLAG(JSON) | FLAG(QUIET) | FLAG(HELP) | FLAG(VERSION))
#define STUDY_FLAGS (FLAG(STEPS) - 1)
#define CHOOSING_FLAGS (FLAG(ESTIMATOR) | FLAG(OPTIMIZER) | FLAG(BUDGET) | FLAG(TARGET))

typedef struct Arguments Arguments;

/* One of a command's own flags. */
typedef struct {
    Flag flag;
    const char *value; /* What help calls its value; NULL if it takes none. */
    const char *help;  /* NULL ends a list. */
} OwnFlag;

typedef struct {
    const char *name;
    const char *operands; /* "[STUDY]" */
    const char *summary;
    const char *details; /* Paragraphs for its own help, ending with an example. */
    uint64_t shared_flags;
    /* Those of them that change nothing here. They are taken, so that a script can give every
     * command the same flags, but help leaves them out. */
    uint64_t idle_flags;
    const OwnFlag *own_flags;
    size_t most_operands;
    /* Returns false with an error; or with none, to exit 1 having said why. */
    bool (*run)(const Arguments *arguments, GError **error);
} Command;

struct Arguments {
    const Command *command;        /* NULL if none was named. */
    GPtrArray *operands;           /* Of strings, with a NULL after the last. */
    GPtrArray *values[FLAG_COUNT]; /* Likewise, for each flag; one with no value has "". */
};

/* `commands` ends with NULL. */
bool arguments_parse(Arguments *self, char **words, const Command *const *commands, GError **error);
void arguments_clear(Arguments *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arguments, arguments_clear)

/* The flag's last value, or NULL if it was not given. */
const char *arguments_value(const Arguments *self, Flag flag);
/* All its values, ended by NULL. */
const char *const *arguments_values(const Arguments *self, Flag flag);
/* NULL past the last. */
const char *arguments_operand(const Arguments *self, size_t index);
/* Leaves `value` alone if the flag was not given. */
bool arguments_count(const Arguments *self, Flag flag, size_t most, size_t *value, GError **error);

/* "--seed" */
const char *flag_name(Flag flag);

void print_overview(const Command *const *commands);
void print_command_help(const Command *command);
