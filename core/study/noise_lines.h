/* The [outputs] section, whose lines give each output its noise. */
#pragma once

#include "probability/outputs.h"
#include "probability/prior.h"
#include "study/declaration.h"

/* Reads [outputs] into zeroed outputs, given the other sections' names; `taken` is as in
 * declarations_read. */
bool outputs_read(Outputs *self, const Document *document, const Prior *prior, char **designs,
                  const Vocabulary *vocabulary, GHashTable *taken, GError **error);
