/* `runs --wanted`: the model runs that would help the emulator most, for making elsewhere. */
#pragma once

#include "cli/arguments.h"

bool wanted_runs_write(const Arguments *arguments, GError **error);
