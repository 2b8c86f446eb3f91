/* The [outputs] section, whose lines give each output its noise. */
#pragma once

#include "probability/outputs.h"
#include "study/declaration.h"

/* Reads [outputs] into zeroed outputs, given the other sections' names; `taken` is as in
 * declarations_read. */
bool outputs_read(Outputs *self, const Document *document, char **parameters, char **designs,
                  GHashTable *taken, GError **error);
