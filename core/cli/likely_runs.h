/* A guess at a command's model runs, good to a factor of two or so, for saying its price. */
#pragma once

#include "cli/arguments.h"
#include "study/study.h"

/* It leaves out the runs for the data file's rows, which depend on what the cache holds. */
size_t likely_runs(const Arguments *arguments, const Study *study);
