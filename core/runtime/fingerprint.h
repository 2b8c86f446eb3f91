/* Checksums of all that a result depends on. Each fails if a file cannot be read. */
#pragma once

#include "runtime/instance.h"

/* Of a file's contents. Stored runs depend on it, so it must never change. */
bool fingerprint_file(const char *path, uint64_t *print);

void fingerprint_add_text(GChecksum *sum, const char *text);
/* The plugin's own file, and those that it watches. */
bool fingerprint_add_files(GChecksum *sum, const Instance *instance);
/* The program, the model's plugin, and the study except for how designs are chosen. */
bool fingerprint_add_study(GChecksum *sum, const Instance *model);
/* The same, and the model's files. */
bool fingerprint_add_model(GChecksum *sum, const Instance *model);
