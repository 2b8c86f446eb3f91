/* The keys that `pipe` and `command` share: which program to run, and what it reads. */
#pragma once

#include "process.h"

#include <boed/model.h>

#define STUDY_DIR "{study_dir}"

#define TIMEOUT_OPTION                                                                             \
    {                                                                                              \
        .name = "timeout", .type = BOED_NUMBER, .low = 1e-3, .high = 1e9,                          \
        .help = "The seconds that one run may take; no limit without it"                           \
    }
#define WRITES_OPTION                                                                              \
    {                                                                                              \
        .name = "writes", .type = BOED_TEXT,                                                       \
        .help = "Files or folders that it writes, whose changes are no edit to the model"          \
    }
#define USES_STEP_OPTION                                                                           \
    {                                                                                              \
        .name = "uses_step", .type = BOED_FLAG, .fallback = "false",                               \
        .help = "Whether the outputs depend on the experiment's number"                            \
    }

/* Splits the option `run` as a shell would. Free the words with g_strfreev. */
boed_status program_words(const boed_host *host, char ***words);

/* The names that the option `key` lists, which must all exist; none if it is not given. */
boed_status program_files(const boed_setup *setup, const char *key, char ***names);

/* The absolute path of the program that `word` names, or NULL. One with a slash is relative to the
 * study's folder, and any other is looked for on PATH. */
char *program_find(const boed_setup *setup, const char *word);

/* Says why `word` could not be found, or could not be started with that errno. */
boed_status program_refuse_missing(const boed_setup *setup, const char *word);
boed_status program_refuse_start(const boed_host *host, const char *word, int error);

/* Appends a line of advice if the words look as if they were meant for a shell. */
void program_advise_on_shell(char *const *words, GString *message);

/* Inputs are the parameters, and then the design variables. */
const char *program_input_name(const boed_setup *setup, size_t index);
