/* Which version of the model a study has: all that can change a run's outputs, and nothing else. */
#pragma once

#include "runtime/model.h"
#include "runtime/watched_files.h"
#include "store/versions.h"

/* Adds the files that the version rests on to `files`. */
ModelVersion *model_version_new(const Model *model, WatchedFiles *files);
