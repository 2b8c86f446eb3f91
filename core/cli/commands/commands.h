/* The commands, each in the file of its name. */
#pragma once

#include "cli/arguments.h"

extern const Command SUGGEST_COMMAND;
extern const Command OBSERVE_COMMAND;
extern const Command POSTERIOR_COMMAND;
extern const Command REPORT_COMMAND;

extern const Command PREDICT_COMMAND;
extern const Command COMPARE_COMMAND;
extern const Command EIG_COMMAND;
extern const Command RUN_COMMAND;
extern const Command RUNS_COMMAND;

extern const Command PLUGINS_COMMAND;
extern const Command NEW_COMMAND;
extern const Command CHECK_COMMAND;
